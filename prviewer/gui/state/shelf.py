"""The list of runs: which one is on show, which are laid over it, and what each is called."""

from collections.abc import Iterator
from dataclasses import replace

from prviewer.analysis.summaries.comparison import distinctions, same_problem
from prviewer.gui.state.document import Document


class Shelf:
    """A document keeps its number, and with it its letter and its colour, for as long as it is here."""

    def __init__(self) -> None:
        self.current: int | None = None
        self.ticked: set[int] = set()
        """Those laid over the current one, which is never among them."""
        self.distinctions: dict[int, str] = {}
        """How each differs from the other runs of its problem, if it does."""
        self._documents: dict[int, Document] = {}
        self._problems: dict[int, object] = {}
        """Runs of the same data share a token."""

    def __iter__(self) -> Iterator[Document]:
        return iter(list(self._documents.values()))

    def __len__(self) -> int:
        return len(self._documents)

    def __getitem__(self, number: int) -> Document:
        return self._documents[number]

    def get(self, number: int | None) -> Document | None:
        return None if number is None else self._documents.get(number)

    @property
    def overlaid(self) -> list[Document]:
        return [document for document in self if document.number in self.ticked]

    @property
    def strangers(self) -> list[Document]:
        """Those laid over a run of another problem."""
        return [document for document in self.overlaid if not self._alike(document.number, self.current)]

    def add(self, document: Document) -> int:
        number = max(self._documents, default=-1) + 1
        twins = (self._problems[each.number] for each in self if same_problem(each.problem, document.problem))
        self._problems[number] = next(twins, object())
        self.put(replace(document, number=number))
        return number

    def put(self, document: Document) -> None:
        """In place of the one with its number."""
        self._documents[document.number] = document
        self._name_all()

    def remove(self, number: int) -> None:
        del self._documents[number], self._problems[number]
        self.ticked.discard(number)
        if number == self.current:
            self.current = None
            if self._documents:
                self.select(max(self.ticked or self._documents))
        self._name_all()

    def select(self, number: int) -> None:
        """A ticked run changes places with the current one. Any other ends a comparison with another problem."""
        if number not in self.ticked:
            self.ticked = {each for each in self.ticked if self._alike(each, number)}
        elif (before := self.get(self.current)) and before.has_run:
            self.ticked.add(before.number)
        self.ticked.discard(number)
        self.current = number

    def tick(self, number: int, ticked: bool) -> None:
        if ticked and number != self.current:
            self.ticked.add(number)
        else:
            self.ticked.discard(number)

    def tick_all_alike(self) -> None:
        for document in self:
            if document.has_run and self._alike(document.number, self.current):
                self.tick(document.number, True)

    def _alike(self, one: int, other: int | None) -> bool:
        return other is not None and self._problems[one] is self._problems[other]

    def _name_all(self) -> None:
        """A run's title is what the legends call it."""
        tokens, self.distinctions = set(self._problems.values()), {}
        for token in tokens:
            runs = [each for each in self if self._problems[each.number] is token and each.has_run]
            words = distinctions([run.result for run in runs])
            self.distinctions |= zip((run.number for run in runs), words, strict=True)
        for document in self:
            difference = self.distinctions.get(document.number, "")
            parts = [document.name] * (len(tokens) > 1 or not difference) + [difference] * bool(difference)
            title, history = document.given_name or ", ".join(parts), document.history
            if (history.title, history.number) != (title, document.number):
                history = replace(history, title=title, number=document.number)
                self._documents[document.number] = replace(document, history=history)
