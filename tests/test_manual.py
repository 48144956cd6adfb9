"""The manual against the product: its links, commands, settings, routes and diagram."""

import re
from pathlib import Path

import pytest
from django.apps import apps
from django.urls import get_resolver

from labcal import cli
from labcal.runner import command as runner
from tests.support import interfaces

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(r"^```.*?^```", "", text_of(page), flags=re.DOTALL | re.MULTILINE)


def links_of(page):
    """Each link within the project, as its file and its anchor."""
    for address in re.findall(r"\]\(([^)\s]+)\)", prose_of(page)):
        if not address.startswith(("http://", "https://")):
            path, _, anchor = address.partition("#")
            target = page.parent / path if path else page
            yield target.resolve(), anchor


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_every_link_and_picture_resolves(page):
    for target, anchor in links_of(page):
        assert target.exists()
        if anchor:
            assert anchor in anchors_of(target), target.name


def test_every_page_and_picture_is_linked_from_another_page():
    linked = {target for page in PAGES for target, _ in links_of(page) if target != page.resolve()}
    files = {path.resolve() for path in DOCS.rglob("*") if path.suffix in (".md", ".png", ".svg", ".pdf")}
    assert files - linked == set()


def documented_commands():
    """Each with the flags that its row names."""
    rows = re.findall(r"^\| `([a-z-]+)([^`]*)` \|", text_of(DOCS / "commands.md"), re.MULTILINE)
    return {name: set(re.findall(r"--[a-z-]+", arguments)) for name, arguments in rows}


def test_the_commands_are_those_that_labcal_offers():
    assert set(documented_commands()) == set(re.findall(r"^labcal ([a-z-]+)", cli.COMMANDS, re.MULTILINE))


def test_the_commands_take_the_flags_that_the_manual_names():
    described = interfaces.commands()
    for name, flags in documented_commands().items():
        if name != "run":
            assert flags <= described[name.replace("-", "_")]["keys"].keys(), name


def test_the_runners_options_are_those_of_its_help(capsys):
    with pytest.raises(SystemExit):
        runner.parse(["--help"])
    offered = set(re.findall(r"^  (--[a-z]+)", capsys.readouterr().out, re.MULTILINE))
    assert offered
    assert set(re.findall(r"^\| `(--[a-z]+)", text_of(DOCS / "bench-runner.md"), re.MULTILINE)) == offered


def test_the_settings_are_those_that_labcal_reads():
    code = "".join(map(text_of, (ROOT / "labcal").rglob("*.py")))
    manual = text_of(DOCS / "deployment.md") + text_of(DOCS / "bench-runner.md")
    assert set(re.findall(r"LABCAL_[A-Z_]+", manual)) == set(re.findall(r"LABCAL_[A-Z_]+", code))


def api_routes():
    """As the manual writes them, with ID for each parameter."""
    for app in get_resolver("labcal.api").url_patterns:
        for route in getattr(app, "url_patterns", ()):
            yield re.sub(r"<[^>]+>", "ID", str(route.pattern))


@each_page
def test_the_calls_that_a_page_names_exist(page):
    named = re.findall(r"`(?:(?:GET|POST|PATCH|DELETE) )?([a-z/-]+/ID/[a-z/-]*)`", prose_of(page))
    assert set(named) <= set(api_routes())


def test_the_table_of_routes_leaves_out_no_part_of_the_api():
    table = text_of(DOCS / "api.md").partition("## Routes")[2].partition("\n## ")[0]
    listed = set(re.findall(r"`([a-z-]+)/", table))
    assert listed == {route.partition("/")[0] for route in api_routes()}


def test_each_solid_arrow_of_the_diagram_is_a_relation_of_the_models():
    diagram = text_of(DOCS / "architecture.md").partition("```mermaid")[2].partition("```")[0]
    without_labels = re.sub(r'\["[^"]*"\]|-- [^>]* (?=-->)', "", diagram)
    arrows = re.findall(r"(\w+) --> (\w+)", without_labels)
    relations = {
        (model.__name__, field.related_model.__name__)
        for model in apps.get_models()
        for field in model._meta.fields
        if field.is_relation
    }
    assert len(arrows) == diagram.count("-->") > 0
    assert set(arrows) <= relations
