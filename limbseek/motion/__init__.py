"""`Motion`, the 19 joints that every rig is reduced to, and kinematics."""
