"""The parts of the build that pyproject.toml cannot express."""

from glob import glob

from setuptools import Extension, find_packages, setup

kernel = Extension(
    "hpeval.bigint._kernel",
    sources=sorted(glob("hpeval/bigint/kernel/**/*.c", recursive=True)),
    depends=sorted(glob("hpeval/bigint/kernel/**/*.h", recursive=True)),
    # The transform is exact only if the compiler fuses no floating-point operations of its own accord.
    extra_compile_args=[
        "-std=gnu11",
        "-O2",
        "-g0",
        "-ffp-contract=off",
        "-fno-fast-math",
        "-fno-math-errno",
        "-fno-strict-aliasing",
        "-fvisibility=hidden",
        "-Wno-psabi",
    ],
    libraries=["m", "dl", "pthread"],
    undef_macros=["NDEBUG"],
    optional=True,  # With no compiler, hpeval installs all the same and multiplies with GMP.
)

setup(
    ext_modules=[kernel],
    # The recipes sit at the top of the checkout, and ship inside the package.
    packages=[*find_packages(include=["hpeval*"]), "hpeval.recipes"],
    package_dir={"hpeval.recipes": "recipes"},
    include_package_data=False,
    package_data={"hpeval": ["py.typed", "bigint/kernel/**/*.[ch]"], "hpeval.recipes": ["*.toml"]},
)
