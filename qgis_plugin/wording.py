"""The engine's messages with the labels of QGIS's forms, in place of the names of parameters."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from geopp.catalogue import load_tool, tool_names
from geopp.core.errors import GeoppError
from geopp.core.markup import Mark, shown, source_of
from geopp.toolkit.declare import Tool
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.mismatches import MISMATCHES, MismatchError
from geopp.toolkit.parameters import Parameter
from geopp.toolkit.reporting.results import RunResult, Section
from geopp.toolkit.text import number

# These expressions find names that are not marked. Quotes and labels are left alone.
_WORDS = re.compile(r"(?<!\w)'[^']*'(?!\w)|“[^”]*”|(?<![\w“/.-])[a-z][a-z0-9_]*(?![\w”-])")
_VERBS = (
    "set|give|raise|lower|widen|leave|check|correct|choose|use|name|both|unless|when|give either"
)
_LEADS = re.compile(rf"(?i)(\b({_VERBS}|give (it|that|them) as) |”,? (and |or )?|\()$")
_FOLLOWS = re.compile(r" (ha(s|ve) no effect|is required|must be|cannot be|needs|=)|( out)\b")
_FLAGGED = re.compile(r"\b(\w+) \(--[a-z][^)]*\)")
_BY = re.compile(r"(^|\b(?:needs|[Uu]se|in|with|If) )by\b(?! (the|a|an|default|chance)\b)")
_JOINED = re.compile(r"(?:,| and| or) ([a-z_]+)")
#: These names are seldom meant as such after a verb: "use neighbours", "by".
_EVERYDAY = ("points", "region", "objects", "lines", "by", "n", "z")
#: A name that ends a clause after one of these is a parameter's: "cut them with breaks."
_POINTS_TO = re.compile(
    r"\b(attribute (as|for|with)|heights with|classes with|step as|(it|plots') in|' to|Leave out|"
    r"needs|of a type, or) $"
)
_ASSIGNED = re.compile(r"(?<![\w'])([a-z_]+)='([^']*)'")
_COLUMN = re.compile(r"\b(column|so) ([a-z]+_[a-z_]+)\b")
#: Most tools are named by everyday words, which count only in a list after one of these.
_TOOLS = re.compile(
    r"\b(use|in|with) "
    r"(ripley|cross|multitype|dixon|mrpp|(?<=, use )(?:habitat|objects|subregions)(?=\.))"
    r"(?:( or | and )([a-z_]+))?(?![\w'-])"
)
_REWRITTEN = {
    "radii are given": "there is a list of distances",
    "where ripley's g": "where the pair correlation g",
    "give the true CRS (crs; 'none' for plot coordinates)": (
        "set the true CRS in the layer's properties, or choose plot coordinates as “Coordinates”"
    ),
    " the layer's CRS.": " the layer's CRS, or choose plot coordinates as “Coordinates”.",
    "install it (projsync), or convert": (
        "install it, or choose a transformation for the site in Project > Properties > "
        "Transformations, or convert"
    ),
    " (--report on the command line)": "",
    "the command that repeats each": "the settings that repeat each",
    "give by='region'": "choose 'region' there",
    "Use fewer steps": "Lower steps",
    "or observed points to": "or “Observed points” to",
    "Use fewer sectors": "Lower sectors",
}
_OVERRULING = (
    " If it is meant, add '{}' to “Mismatches that are meant” (ACCEPT), an advanced parameter."
)
_REWRITTEN |= {
    source_of(str(MismatchError("", name))): _OVERRULING.format(name) for name in MISMATCHES
}
#: The labels of what a run records beside its tool's parameters.
_HOW_READ = {"where": "Only where", "x": "Column of x", "y": "Column of y", "crs": "CRS"}


class Refusal(NamedTuple):
    """Why a run stopped, for the panel, which has a button to overrule a mismatch."""

    cause: str = ""
    #: What ``accept`` must name to lift it, if it can.
    mismatch: str = ""

    @classmethod
    def of(cls, error: GeoppError, tool: Tool) -> "Refusal":
        """Word an error, without the advice on how to overrule it."""
        mismatch = error.name if isinstance(error, MismatchError) else ""
        return cls(in_labels(error.args[0], tool), mismatch)


def in_labels(text: str, tool: Tool) -> str:
    """Put labels for the names of parameters, and words for the values of choices.

    >>> in_labels("Lower `r_max` or `simulations`.", load_tool("ripley"))
    'Lower “Largest distance” or “Simulations”.'
    >>> in_labels("There is no type 'r_max' in the first simulations.", load_tool("cross"))
    "There is no type 'r_max' in the first simulations."
    >>> in_labels("Name their unit with unit (--unit m).", load_tool("cross"))
    'Name their unit with “Unit of plot coordinates”.'
    """
    text = source_of(text)
    for old, new in _REWRITTEN.items():
        text = text.replace(old, new)
    text = _ASSIGNED.sub(lambda match: _assigned(match, tool), in_titles(text, tool))
    text = _FLAGGED.sub(lambda match: _label(match[1], tool), text)
    text = _BY.sub(rf"\1{_label('by', tool)}", text)
    choices = {
        value: short_words(parameter, value)
        for parameter in tool.parameters.values()
        for value in parameter.choices
        if "_" in value or value == "csr"
    }
    done, end = "", 0
    for match in _WORDS.finditer(text):
        done, word, end = done + text[end : match.start()], match[0], match.end()
        if word in tool.parameters and _is_meant(word, done, text[end:], tool):
            word = _label(word, tool)
        elif word in choices:
            word = f"“{choices[word]}”"
        elif "_" in word and word in tool_names():
            word = f"“{load_tool(word).title}”"
        done += word
    return done + text[end:]


def in_titles(text: str, tool: Tool) -> str:
    """Name other tools as the toolbox does, and tables and columns as the project does.

    >>> in_titles("Trees cross it; use multitype.", load_tool("dixon")).count("“")
    1
    """

    def tools(match: re.Match[str]) -> str:
        verb, first, joint, second = match.groups("")
        second = f"“{load_tool(second).title}”" if second in tool_names() else second
        return f"{verb} “{load_tool(first).title}”{joint}{second}"

    def column(match: re.Match[str]) -> str:
        fields = (output.columns[match[2]] for output in tool.outputs if match[2] in output.columns)
        return next((f"{match[1]} “{field.label}”" for field in fields), match[0])

    def null(match: re.Match[str]) -> str:
        parameter = tool.parameters.get("null")
        if parameter is None or match[1] not in parameter.choices:
            return match[0]
        return f"set {_label('null', tool)} to “{short_words(parameter, match[1])}”"

    text = shown(text, partial(_words_for, tool))
    text = re.sub(r"\bset null to (\w+)", null, text)  # a verdict may end in this advice
    for output in tool.outputs:
        text = re.sub(rf"\bthe (layer|table) '{output.name}'", rf"the \1 “{output.title}”", text)
    return _COLUMN.sub(column, _TOOLS.sub(tools, text))


def _words_for(tool: Tool, mark: Mark) -> str:
    """Word a mark as QGIS does. What this tool does not have stays plain."""
    parameter = tool.parameters.get(mark.kind or mark.name)
    labels: dict[str, str] = {}
    if mark.kind == "tool" and mark.name in tool_names():
        labels = {mark.name: load_tool(mark.name).title}
    elif mark.kind == "table":
        labels = {output.name: output.title for output in tool.outputs}
    elif mark.kind == "column":
        labels = {k: v.label for output in tool.outputs[::-1] for k, v in output.columns.items()}
    elif parameter and mark.kind:
        labels = {value: short_words(parameter, value) for value in parameter.choices}
    elif parameter and mark.value is None:
        labels = {mark.name: parameter.option.label}
    elif parameter and mark.value is not None:
        is_choice = mark.value in parameter.choices
        value = f"“{short_words(parameter, mark.value)}”" if is_choice else f"'{mark.value}'"
        return f"“{parameter.option.label}” set to {value}"
    return f"“{labels[mark.name]}”" if mark.name in labels else mark.plain()


def _assigned(match: re.Match[str], tool: Tool) -> str:
    return _words_for(tool, Mark(None, match[1], match[2], None))


def _label(name: str, tool: Tool) -> str:
    return f"“{tool.parameters[name].option.label}”" if name in tool.parameters else name


def _is_meant(name: str, before: str, after: str, tool: Tool) -> bool:
    """Tell a parameter's name from the same word in its everyday sense."""
    if "_" in name or (_POINTS_TO.search(before) and re.match(r"[.,;]| too\b| and \w+,", after)):
        return True
    begins = not before or before.endswith((". ", ": ", "so "))
    if begins and _FOLLOWS.match(after):
        return True
    if name in _EVERYDAY:
        return False
    joined = _JOINED.match(after)
    is_listed = joined is not None and joined[1] in tool.parameters and joined[1] not in _EVERYDAY
    return bool(_LEADS.search(before)) or (is_listed and not before.endswith("the "))


def result_in_labels(result: RunResult, tool: Tool) -> RunResult:
    """Reword the messages of a run, and give its steps settings in place of shell commands."""
    return replace(
        result,
        messages=tuple(each._replace(text=in_labels(each.text, tool)) for each in result.messages),
        sections=[_section_in_labels(section) for section in result.sections],
    )


def _section_in_labels(section: Section) -> Section:
    if not section.tool:
        return section
    tool = load_tool(section.tool)
    settings = {
        name: "as outlined in the step before" if isinstance(value, Layer) else value
        for name, value in section.settings.items()
    }
    verdict, *notes = section.paragraphs
    return section._replace(
        paragraphs=[verdict, *(in_labels(note, tool) for note in notes)],
        command="\n".join([f"To repeat it: {tool.title}", *setting_lines(tool, settings)]),
    )


def short_words(parameter: Parameter, value: str) -> str:
    """Name a choice without its explanation."""
    if value == "toroidal_shift":  # whose entry begins as that of another model
        return "Toroidal shift"
    return parameter.option.choices.get(value, value).partition(": ")[0]


def setting_lines(tool: Tool, values: dict[str, object]) -> list[str]:
    """Write each setting that has a value, under its label."""
    lines = []
    for name, value in values.items():
        parameter = tool.parameters.get(name)
        if value is None or (parameter is None and name not in _HOW_READ):
            continue
        if parameter is not None and parameter.kind == "choice":
            value = short_words(parameter, str(value))
        lines.append(f"{parameter.option.label if parameter else _HOW_READ[name]}: {_spelt(value)}")
    return lines


def _spelt(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_spelt, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value, 8) if isinstance(value, float) else str(value)
