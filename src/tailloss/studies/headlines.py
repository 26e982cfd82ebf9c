"""The few numbers that a run ends with. It imports no numerical library, so it loads at once."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from tailloss.tables.wording import level


@dataclass(frozen=True)
class Headline:
    """A loss as a fraction of total EAD. `printed` is the thesis's value, in percent."""

    name: str
    value: float
    std_error: float = 0.0
    printed: str = ""


@dataclass(frozen=True)
class Headlines:
    """The headline figures at the level `alpha`, and what must be said beside them."""

    alpha: float
    figures: list[Headline]
    notes: list[str]

    def lines(self) -> list[str]:
        """Lay the figures out for a terminal. A run without the main study has none."""
        if not self.figures:
            return self.notes
        width = max(len(figure.name) for figure in self.figures)
        lines = [f"Loss at {level(self.alpha)}, in % of exposure:"]
        for figure in self.figures:
            line = f"  {figure.name:<{width}}  {100 * figure.value:6.2f}"
            if figure.std_error:
                line += f" +/- {100 * figure.std_error:.3f}"
            if figure.printed:
                line += f"  (printed: {figure.printed})"
            lines.append(line)
        return lines + self.notes

    def to_json(self) -> str:
        """Return the text that `read_headlines` reads."""
        return json.dumps(asdict(self), indent=1) + "\n"


def read_headlines(path: Path) -> Headlines:
    """Read the file that the report's job writes."""
    stored = json.loads(path.read_bytes())
    figures = [Headline(**figure) for figure in stored["figures"]]
    return Headlines(stored["alpha"], figures, stored["notes"])
