"""The sidebar."""

import textwrap
from typing import Any

import bpy

from . import sampling
from .session import session

_LETTER_PIXELS = 6.6
_MARGIN_PIXELS = 70


def _paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """A label would cut a long line short."""
    pixels = context.region.width / (context.preferences.system.ui_scale or 1)
    column = layout.column(align=True)
    for number, line in enumerate(textwrap.wrap(text, max(int((pixels - _MARGIN_PIXELS) / _LETTER_PIXELS), 12))):
        column.label(text=line, translate=False, icon=icon if number == 0 or icon == "NONE" else "BLANK1")


class HitList(bpy.types.UIList):
    """A hit takes two lines, since a sidebar is narrow and names are long."""

    bl_idname = "LIMBSEEK_UL_hits"

    def draw_item(
        self, context: Any, layout: Any, data: Any, row: Any, icon: int, active: Any, active_name: str, index: int
    ) -> None:
        """The clip, its span and score, and the buttons."""
        hit = session.hits[index]
        column = layout.column(align=True)
        column.label(text=hit.clip, translate=False, icon="MOD_MIRROR" if hit.mirrored else "NONE")
        line = column.row(align=True)
        line.label(text=f"{hit.start:.1f}–{hit.end:.1f} s  ·  {hit.score:.2f}")
        for is_yes, sign in ((True, "CHECKMARK"), (False, "X")):
            is_given = any(vote.is_yes == is_yes and vote.hit.overlaps(hit) for vote in session.votes)
            button = line.operator("limbseek.vote", text="", icon=sign, depress=is_given)
            button.index = index
            button.is_yes = is_yes
        line.operator("limbseek.import_hit", text="", icon="IMPORT").index = index


def _draw_example(layout: Any, context: Any, controls: Any) -> None:
    armature = sampling.armature_in(context)
    column = layout.column(align=True)
    if armature is None:
        column.label(text="Select an armature", icon="INFO")
        return
    column.label(text=armature.name, translate=False, icon="ARMATURE_DATA")
    if controls.source == "RANGE":
        first, last = sampling.frame_range(context.scene)
        column.label(text=f"Frames {first} to {last}", icon="PREVIEW_RANGE")
    count = len(sampling.selected_bones(armature))
    column.label(text=f"Parts of {count} selected bone{'s' * (count > 1)}" if count else "Whole body", icon="BONE_DATA")
    layout.prop(controls, "mirror")


class Panel(bpy.types.Panel):
    """In the 3D view's sidebar, under its own tab."""

    bl_idname = "LIMBSEEK_PT_search"
    bl_label = "Find Motion"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "limbseek"

    def draw(self, context: Any) -> None:
        """The question, one line of status, and the hits."""
        layout = self.layout
        controls = context.window_manager.limbseek
        layout.row().prop(controls, "source", expand=True)
        if controls.source == "PHRASE":
            layout.prop(controls, "phrase", text="", icon="VIEWZOOM")
        else:
            _draw_example(layout, context, controls)
        layout.operator("limbseek.search")
        _paragraph(layout, context, session.status, "ERROR" if session.has_failed else "NONE")
        if session.votes:
            row = layout.row()
            yeses = sum(vote.is_yes for vote in session.votes)
            row.label(text=f"{yeses} yes, {len(session.votes) - yeses} no")
            row.operator("limbseek.undo_vote")
        if session.hits:
            layout.template_list(HitList.bl_idname, "", controls, "rows", controls, "active_row", rows=7)
