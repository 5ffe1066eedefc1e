"""A vector of vectors, which only a kernel can free quickly."""

import numpy as np

from cnftools._kernels.gateway import entry
from cnftools._kernels.state import VECTOR_WORDS, Int32s, Vector


class Lists(Vector[Int32s]):
    """A vector of `Int32s`. It only grows, and growing moves the lists' headers."""

    dtype = np.dtype((np.void, 8 * VECTOR_WORDS))

    def release(self) -> None:
        if len(self):
            _free_each(self)
        super().release()


@entry
def _free_each(lists: Lists) -> None:
    for items in lists:
        items.free()
