import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.compute.arrays import concatenated_ranges
from limbseek.retrieval.ranking.propose.lists import Directory, list_pieces, served_entries

# Three lists in two shards, of 10 and 6 windows. The first shard has two clips.
DIRECTORY = Directory(np.array([[0, 10], [4, 10], [4, 15], [10, 16]]), np.array([0, 10]), np.array([0, 3, 10, 16]))
LIST_OF = np.repeat([0, 2, 1, 2], [4, 6, 5, 1])
orders = st.permutations(range(3)).map(np.array)


@given(orders, st.integers(0, 18))
def test_whole_lists_are_read_in_all_shards_until_the_budget_is_spent(order, budget):
    expected = []
    for number in order:
        if len(expected) < budget:
            expected += np.flatnonzero(number == LIST_OF).tolist()
    starts, stops, _ = list_pieces(DIRECTORY, order, budget)
    assert concatenated_ranges(starts, stops).tolist() == expected


@given(orders, st.integers(0, 10_000))
def test_served_entries_equal_numpy(order, seed):
    random = np.random.default_rng(seed)
    in_shard = np.concatenate([random.permutation(10), random.permutation(6)]).astype(np.int32)
    pieces = list_pieces(DIRECTORY, order, 16)
    read = concatenated_ranges(pieces[0], pieces[1])
    distances = random.random(16).astype(np.float32)
    served = random.random(3) < 0.7
    rows = np.flatnonzero(random.random(16) < 0.6)
    numbers = (in_shard[read] + 10 * (read >= 10))[rows]
    clips = np.digitize(numbers, [3, 10])
    found = served_entries(DIRECTORY, pieces, in_shard[read, None], distances, rows, served)
    for column, expected in zip(found, (numbers, clips, distances[rows])):
        np.testing.assert_array_equal(column, expected[served[clips]])
