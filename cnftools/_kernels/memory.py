"""Frees what only a kernel can free quickly."""

from cnftools._kernels import Lists, entry


@entry
def free_lists(lists: Lists) -> None:
    for items in lists:
        items.free()
