"""The HTML templates. Whatever is put into them is escaped."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

TEMPLATES = Path(__file__).with_name("templates")  # the report job's digest covers all its files
PAGES = Environment(
    loader=PackageLoader("entrepot.reporting"), autoescape=True, undefined=StrictUndefined
)
