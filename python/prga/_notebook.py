"""A page inside a notebook."""

import html


def framed(page: str) -> str:
    """The page in a frame, which keeps its style and script apart from the notebook's."""
    return (
        f'<iframe srcdoc="{html.escape(page)}" sandbox="allow-scripts" title="prga" '
        'style="width: 100%; height: 48rem; border: 0; resize: vertical"></iframe>'
    )
