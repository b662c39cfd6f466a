"""An empty Word document with the report's page and styles, so that an author can restyle it in one place."""

from datetime import UTC, datetime

import docx
from docx.document import Document as WordDocument
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.styles.style import ParagraphStyle
from docx.text.paragraph import Paragraph

TEXT_WIDTH_MM = 174
TABLE_POINTS = 8.5
_NAVY, _INK, _GREY = "12395B", "1F2933", "56606B"

# Name: size in points, colour, bold, space before and after.
_STYLES = {
    "Normal": (10, _INK, False, 0, 6),
    "Title": (20, _NAVY, True, 0, 4),
    "Subtitle": (10, _GREY, False, 0, 8),
    "Heading 1": (14, _NAVY, True, 18, 6),
    "Heading 2": (11, _NAVY, True, 12, 4),
    "Heading 3": (10, _NAVY, True, 10, 3),
    "Caption": (9, _INK, True, 10, 4),
    "List Bullet": (10, _INK, False, 0, 3),
    "Footer": (8, _GREY, False, 0, 0),
    "Lead": (11.5, _INK, False, 0, 6),
    "Small Print": (8.5, _GREY, False, 3, 8),
    "Table Text": (TABLE_POINTS, _INK, False, 2, 2),
    "Note": (9.5, _INK, False, 4, 6),
    "Warning": (9.5, _INK, False, 4, 6),
    "For the Author": (9.5, _INK, False, 4, 6),
    "Code": (8.5, _INK, False, 0, 6),
}
# Name: the colour of the bar, and of the background.
_BOXES = {
    "Note": ("0072B2", "EEF5FA"),
    "Warning": ("D55E00", "FDF1E7"),
    "For the Author": ("A88400", "FFFBE3"),
}


def element(markup: str) -> BaseOxmlElement:
    """Parse a fixed piece of Word's XML. Never pass it text from the data."""
    name, _, rest = markup.partition(" ")
    return parse_xml(f"{name} {nsdecls('w')} {rest}")


def style_id(name: str) -> str:
    """python-docx would search all the styles by name, for every paragraph."""
    return name.replace(" ", "")


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A value that Word keeps up to date, such as a page or table number."""
    for part in ("begin", "instruction", "separate", "shown", "end"):
        run = paragraph.add_run(shown if part == "shown" else "")
        if part == "instruction":
            run.element.append(element(f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>'))
        elif part != "shown":
            run.element.append(element(f'<w:fldChar w:fldCharType="{part}"/>'))


def new_document(title: str) -> WordDocument:
    word = docx.Document()
    properties = word.core_properties
    properties.title, properties.author, properties.comments = title[:255], "", "Made with Curecore"
    properties.created = properties.modified = datetime.now(UTC)
    for language in word.styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), "en-GB")
    given = {style.name: style for style in word.styles}
    for name in _STYLES:
        _define(given.get(name) or word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH), name)
    section = word.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm((210 - TEXT_WIDTH_MM) / 2)
    section.top_margin = section.bottom_margin = Mm(17)
    section.footer_distance = Mm(9)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    footer.add_run("Page ")
    add_field(footer, "PAGE", "1")
    return word


def _define(style: ParagraphStyle, name: str) -> None:
    points, colour, bold, before, after = _STYLES[name]
    # The template's theme fonts and letter spacing would override what is set here.
    for inherited in style.element.xpath("w:rPr | w:pPr/w:contextualSpacing"):
        inherited.getparent().remove(inherited)
    style.font.name = "Courier New" if name == "Code" else "Arial"
    style.font.size, style.font.bold, style.font.color.rgb = Pt(points), bold, RGBColor.from_string(colour)
    spacing = style.paragraph_format
    if name in _BOXES:
        bar, background = _BOXES[name]
        spacing.keep_together = True
        border = f'<w:pBdr ><w:left w:val="single" w:sz="24" w:space="5" w:color="{bar}"/></w:pBdr>'
        style.element.pPr.extend([element(border), element(f'<w:shd w:val="clear" w:fill="{background}"/>')])
        spacing.left_indent = Pt(8)
    spacing.space_before, spacing.space_after = Pt(before), Pt(after)
    spacing.line_spacing = 1.0 if name == "Table Text" else 1.12
    spacing.widow_control = True
    if name == "Caption":
        spacing.keep_with_next = True
