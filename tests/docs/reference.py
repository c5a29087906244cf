"""Checks that docs/reference.md lists exactly the public names, each under its header and with its parameters.

The script reads the headers with regular expressions and by counting braces. It is not a full parser of C++.
"""
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEADERS = ROOT / "include" / "catrsm"
# A name belongs to the first of these headers that includes its declaration.
PUBLIC = ["catrsm.hpp", "mpi.hpp", "blas.hpp", "interop/machine_profile.hpp", "interop/matrix_market.hpp",
          "interop/collective_matrix_market.hpp", "interop/npy.hpp", "interop/scalapack.hpp",
          "interop/timeline_file.hpp", "interop/boost_gmp.hpp", "interop/boost_mpfr.hpp",
          "interop/gmp.hpp", "interop/qd.hpp"]
# The page leaves out operators, destructors, and the declarations that serve only the implementation.
NOT_LISTED = re.compile(r"\boperator\b|~|^(friend|static_assert|using (std|detail|Error)::)"
                        r"|Misuse|MisplacedKernels|detail::SummationOrder|\btry_\w+\(")
# It also leaves out deduction guides, and copy and move constructors.
GUIDE_OR_COPY = re.compile(r"\) -> |\(const \w+&( other)?\)( = default| :|$)|&&\)")


def files_of(header, seen):
    """Yields the text of a header and of all that it includes, except those in `seen`, to which it adds them."""
    if header not in seen:
        seen.add(header)
        text = (HEADERS / header).read_text(encoding="utf-8")
        yield text
        for included in re.findall(r"#include <catrsm/(.*)>", text):
            yield from files_of(included, seen)


def statements(code):
    """Yields (head, body) for each top-level statement. The head is its text outside braces, and the body is the
    text inside its last pair of braces.
    """
    head, body, braces, parentheses = "", "", 0, 0
    for token in re.findall(r"\};?|[{;()]|[^{};()]+", code):
        parentheses += (token == "(") - (token == ")")
        if token == "{" and parentheses == 0:
            braces += 1
            if braces == 1:
                body = ""
                continue
        closes = token[0] == "}" and parentheses == 0
        braces -= closes
        if braces > 0:
            body += token
        elif closes or (token == ";" and parentheses == 0):
            yield " ".join(head.split()), body
            head, body = "", ""
        else:
            head += token


def without_nested(text, opening, closing):
    """Removes every bracketed part of the text, with its brackets."""
    pattern = f"\\{opening}[^\\{opening}\\{closing}]*\\{closing}"
    while re.search(pattern, text):
        text = re.sub(pattern, "", text)
    return text


def declared(head):
    """Returns the name that a declaration introduces, followed by its parameters' names if it is a function."""
    head = without_nested(without_nested(re.sub(r"\[\[.*?\]\]|/\*|\*/", "", head), "<", ">"), "{", "}")
    head = re.sub(r"^template\s*|\brequires [!\w: &|]*?(?= [\w:]+ \w+\(| class)", "", head)
    call = re.match(r"[^=]*?(\w+)\((.*?)\)", head)
    if not call:
        return re.findall(r"\w+", re.split(r"=| : ", head)[0])[-1]
    names = [re.findall(r"\w+", part.split("=")[0])[-1] for part in call[2].split(",") if part.strip()]
    return f"{call[1]}({', '.join(names)})"


def names_in(code, scope=""):
    """Yields the public names in namespace catrsm, with the members of its classes and enumerations."""
    is_public = True
    for head, body in statements(code):
        for access in re.findall(r"\b(public|private):", head):
            is_public = access == "public"
        head = re.sub(r"\b(public|private): ?", "", head)
        if head == "namespace catrsm":
            yield from names_in(body)
        if not is_public or not re.match(r"\w", head) or re.match(r"namespace|template <>|.* struct catrsm::", head):
            continue
        if NOT_LISTED.search(head) or GUIDE_OR_COPY.search(head):
            continue
        name = declared(head)
        yield scope + name
        kind = re.search(r"\b(enum class|class|struct) \w+( : .*)?$", head)
        if kind and kind[1] == "enum class":
            yield from (f"{name}::{word}" for word in re.findall(r"\w+", body))
        elif kind:
            yield from names_in(("private: " if kind[1] == "class" else "") + body, name + "::")


def in_headers():
    """Yields (public header, name) for each public name. Literals, comments and directives are removed first."""
    seen = set()
    for header in PUBLIC:
        for text in files_of(header, seen):
            code = re.sub(r'"(\\.|[^"\\\n])*"|\'(\\.|[^\'\\])\'|//.*|^#(.*\\\n)*.*', "", text, flags=re.MULTILINE)
            yield from ((header, name) for name in names_in(code))


def on_the_page():
    """Returns (public header, name) for each declaration in the first cell of a table's row. A row that starts with
    "·" lists members of the last declaration whose row did not.
    """
    names, header, owner = [], PUBLIC[0], ""
    for line in (ROOT / "docs" / "reference.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("## "):
            header = (re.findall(r"<catrsm/(.*)>", line) or PUBLIC)[0]
        row = re.fullmatch(r"\| (· )?(`.*?`) \|.*\|", line)
        for declaration in re.findall("`(.*?)`", row[2]) if row else []:
            name = declared(declaration)
            owner = owner if row[1] else name
            # A member type has a row of its own, as in `struct Timeline::Span`.
            nested = re.fullmatch(r"(?:struct|enum class) (\w+::\w+)", declaration)
            names.append((header, f"{owner}::{name}" if row[1] else nested[1] if nested else name))
        for model in re.findall(r"the members of `(\w+)`", line):
            names += [(header, name.replace(model, owner)) for _, name in names if name.startswith(model + "::")]
    return names


real, written = set(in_headers()), set(on_the_page())
faults = [f"the page lacks {name}, of {header}" for header, name in sorted(real - written)]
faults += [f"there is no {name} in {header}" for header, name in sorted(written - real)]
sys.exit("\n".join(faults) or None)
