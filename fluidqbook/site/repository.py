"""What the site says about getting the package, with or without the address of its repository.

The site is built once, with no address. An address is put into the finished pages, so that it
passes through no Markdown and no template, and a new one costs no new build.
"""

import re
from html import escape

from fluidqbook.files.sources import BookError

MARK = "<!-- install -->"
"""A line of a page that the site replaces by the install line and the download."""
DOWNLOAD = "fluidq-notebooks.zip"

# None of these characters means anything inside a shell's double quotes, or to pip.
_ADDRESS = re.compile(r"https?://[A-Za-z0-9][A-Za-z0-9.-]*(:\d{1,5})?(/[\w.~+%-]+)+", re.ASCII)
_INSTALL = re.compile(r"<!--install-line-->.*?<!--/install-line-->", re.DOTALL)
_SOURCE_LINK = "<!--source-link-->"


def checked(url: str) -> str:
    """The address with no closing slash, if it serves both as a link and in an install line."""
    address = url.strip().rstrip("/")
    if not _ADDRESS.fullmatch(address):
        # The address is not repeated, because it may hold a password.
        raise BookError(
            "The repository must be given by its web address, such as "
            "https://example.org/course/fluidq, with no user name, password, space, ? or #. "
            "Write any other unusual character with a percent sign, as a browser does."
        )
    return address


def _install_line(url: str | None) -> str:
    if url is None:
        words = (
            "To run them you need Python 3.11 or later and a copy of fluidq's source. Ask whoever "
            "published this site for it, and in its folder run:"
        )
        line = 'pip install ".[book]"'
    else:
        words = (
            "To run them you need Python 3.11 or later and Git. This installs the solver and the "
            f'book from <a href="{escape(url)}">the source</a>:'
        )
        line = f'pip install "fluidq[book] @ git+{url}"'
    return (
        f'<!--install-line--><p>{words}</p><div class="highlight-text notranslate">'
        f'<div class="highlight"><pre>{escape(line)}</pre></div></div><!--/install-line-->'
    )


def fill_marks(markdown: str, root: str) -> str:
    """Replace each `MARK` in a page, from which `root` leads to the top of the site."""
    block = (
        f'<div class="get-the-book"><p><a href="{root}{DOWNLOAD}" download>Download the notebooks'
        f"</a> as one zip file, in the student edition.</p>{_install_line(None)}"
        "<p>Then unpack the notebooks, and run <code>jupyter lab</code> in their folder.</p></div>"
    )
    return re.sub(rf"(?m)^{MARK} *$", lambda _: f"\n{block}\n", markdown)


def with_address(html: str, url: str) -> str:
    """A finished page with the install line and the source link for a `checked` address."""
    html = _INSTALL.sub(lambda _: _install_line(url), html)
    return html.replace(_SOURCE_LINK, f'<li><a href="{escape(url)}">Source code</a></li>')
