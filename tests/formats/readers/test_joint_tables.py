import writers
from round_trip import POINTS, assert_walk, load


def test_joint_tables(tmp_path):
    assert_walk(load(tmp_path, "a.csv", writers.joint_csv(POINTS)))
    vicon = (
        "Trajectories\n30\n,," + ",,,".join(f"Ann:{joint}" for joint in POINTS) + ",,\nFrame,Sub Frame" + ",X,Y,Z" * 19
    )
    assert_walk(
        load(tmp_path, "b.csv", f"{vicon}\n,{',cm' * 57}\n" + writers.rows_of(POINTS, ",", lambda n: [str(n + 1), "0"]))
    )
    sensors = dict(zip(("acc", "gyro", "mag"), POINTS.values()))
    assert load(tmp_path, "c.csv", writers.joint_csv(sensors)).channels == 9
