# Sourced by the scripts beside it: `prepare FOLDER ARGS...` makes a virtual environment in the checkout, and
# pip-installs ARGS into it. It installs again only when the dependencies or the C sources have changed.
root=$(cd "$(dirname "$0")/.." && pwd)

prepare() {
    venv=$root/$1
    shift
    stamp=$(cd "$root" && find pyproject.toml setup.py hpeval/bigint/kernel -type f -exec cat {} + | cksum)
    if [ "$(cat "$venv/stamp" 2>/dev/null)" != "$stamp" ]; then
        echo "Installing hpeval into $venv" >&2
        "${PYTHON:-python3}" -m venv "$venv"
        (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@") >&2
        echo "$stamp" >"$venv/stamp"
    fi
}
