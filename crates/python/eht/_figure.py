"""A figure that a notebook shows."""

import base64
import html
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Figure:
    """A figure as SVG, with its caption. A notebook shows it."""

    svg: str = field(repr=False)
    caption: str

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        # As an image, so that the ids inside one figure do not meet those of another.
        source = "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()
        caption = html.escape(self.caption)
        return f'<figure><img src="{source}" alt="{caption}"><figcaption>{caption}</figcaption></figure>'
