"""The parts of the build that pyproject.toml cannot express."""

from setuptools import find_packages, setup

setup(
    # The recipes sit at the top of the checkout, and ship inside the package.
    packages=[*find_packages(include=["hpeval*"]), "hpeval.recipes"],
    package_dir={"hpeval.recipes": "recipes"},
    package_data={"hpeval": ["py.typed"], "hpeval.recipes": ["*.toml"], "hpeval.bigint": ["kernel/*"]},
)
