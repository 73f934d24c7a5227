"""A list to choose one block from, or all of them."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from prviewer.analysis.wording.terms import block_names
from prviewer.analysis.wording.words import block_shape
from prviewer.model.problem import Problem


class BlockChooser(QComboBox):
    def __init__(self) -> None:
        super().__init__(maxVisibleItems=20, minimumContentsLength=18)
        self.setAccessibleName("Block")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._first_block = 0

    @property
    def block(self) -> int | None:
        return None if self.currentIndex() < self._first_block else self.currentIndex() - self._first_block

    def choose(self, block: int | None) -> None:
        self.setCurrentIndex(0 if block is None else block + self._first_block)

    def set_problem(self, problem: Problem, first: bool = False) -> None:
        """Begin with all blocks, or with the `first`."""
        self._first_block = int(len(problem.blocks) != 1)
        own = block_names(problem) if problem.reformulation else {}
        names = [f"{own.get(k) or f'Block {k + 1}'}: {block_shape(block)}" for k, block in enumerate(problem.blocks)]
        with QSignalBlocker(self):
            self.clear()
            self.addItems(["All blocks"] * self._first_block + names)
            self.choose(0 if first and names else None)
