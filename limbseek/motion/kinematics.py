"""Forward kinematics for skeletons driven by Euler angles."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array


@dataclass(frozen=True)
class EulerRig:
    """A skeleton and its animation. Parents come before their children.

    A node sits at its offset in its parent's frame, and turns by
    `basis · R(axis 0) · R(axis 1) · R(axis 2) · basisᵀ`. A column of -1 is an absent channel.
    """

    parents: Array  # (nodes,), -1 for a root
    offsets: Array  # (nodes, 3)
    bases: Array  # (nodes, 3, 3)
    rotation_axes: Array  # (nodes, 3): 0, 1 or 2
    rotation_columns: Array  # (nodes, 3) columns of `values`
    position_columns: Array  # (nodes, 3) columns that replace the offset's x, y and z
    values: Array  # (frames, columns)
    radians_per_unit: float = math.pi / 180

    def positions(self, frames: Array, nodes: Array) -> Array:
        """(frames, nodes, 3) world positions. Only the ancestors of `nodes` are computed."""
        turns = np.zeros(len(self.parents), np.bool_)
        for node in nodes.tolist():
            while (node := self.parents[node]) >= 0 and not turns[node]:
                turns[node] = True
        needed = turns.copy()
        needed[nodes] = True
        skewed = (self.bases != np.eye(3)).any(axis=(1, 2))
        channels = np.stack([self.rotation_axes, self.rotation_columns, self.position_columns], axis=1)
        channels[~turns, 1] = -1
        skeleton = (self.parents, self.offsets, self.bases, skewed, channels)
        return _forward(skeleton, np.flatnonzero(needed), self.values, self.radians_per_unit, frames, nodes)


@kernel
def _multiply(matrices: Array, node: int, by: Array, transpose: bool) -> None:
    for row in range(3):
        x, y, z = matrices[node, row, 0], matrices[node, row, 1], matrices[node, row, 2]
        for column in range(3):
            if transpose:
                total = x * by[node, column, 0] + y * by[node, column, 1] + z * by[node, column, 2]
            else:
                total = x * by[node, 0, column] + y * by[node, 1, column] + z * by[node, 2, column]
            matrices[node, row, column] = total


@kernel
def _forward(
    skeleton: tuple[Array, Array, Array, Array, Array],
    needed: Array,
    values: Array,
    radians_per_unit: float,
    frames: Array,
    nodes: Array,
) -> Array:
    parents, offsets, bases, skewed, channels = skeleton
    world = len(parents)  # one extra slot is the parent of every root
    turn = np.zeros((world + 1, 3, 3))
    place = np.zeros((world + 1, 3))
    for axis in range(3):
        turn[world, axis, axis] = 1.0
    result = np.empty((len(frames), len(nodes), 3))
    for out, frame in enumerate(frames):
        for node in needed:
            parent = parents[node] if parents[node] >= 0 else world
            x = values[frame, channels[node, 2, 0]] if channels[node, 2, 0] >= 0 else offsets[node, 0]
            y = values[frame, channels[node, 2, 1]] if channels[node, 2, 1] >= 0 else offsets[node, 1]
            z = values[frame, channels[node, 2, 2]] if channels[node, 2, 2] >= 0 else offsets[node, 2]
            for row in range(3):
                a, b, c = turn[parent, row, 0], turn[parent, row, 1], turn[parent, row, 2]
                place[node, row] = place[parent, row] + a * x + b * y + c * z
                turn[node, row, 0], turn[node, row, 1], turn[node, row, 2] = a, b, c
            if skewed[node]:
                _multiply(turn, node, bases, False)
            for step in range(3):
                column = channels[node, 1, step]
                if column < 0 or values[frame, column] == 0:
                    continue
                # Turning about one axis mixes the other two columns.
                angle = values[frame, column] * radians_per_unit
                cos, sin = math.cos(angle), math.sin(angle)
                first, second = (channels[node, 0, step] + 1) % 3, (channels[node, 0, step] + 2) % 3
                for row in range(3):
                    a, b = turn[node, row, first], turn[node, row, second]
                    turn[node, row, first] = a * cos + b * sin
                    turn[node, row, second] = b * cos - a * sin
            if skewed[node]:
                _multiply(turn, node, bases, True)
        for slot, node in enumerate(nodes):
            for axis in range(3):
                result[out, slot, axis] = place[node, axis]
    return result


def axis_rotation(axis: int, angle: float) -> Array:
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.eye(3)
    matrix[first, first] = matrix[second, second] = math.cos(angle)
    matrix[second, first], matrix[first, second] = math.sin(angle), -math.sin(angle)
    return matrix
