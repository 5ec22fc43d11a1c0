"""The links between the pages of the docs."""

import re


def test_every_link_between_the_pages_leads_somewhere(repository):
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page in [*repository.glob("*.md"), *repository.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")

    assert not broken


def test_the_readme_leads_to_every_page(repository):
    linked = set(re.findall(r"\]\(docs/([^)#]*\.md)", (repository / "README.md").read_text("utf-8")))

    assert linked == {page.name for page in repository.glob("docs/*.md")}
