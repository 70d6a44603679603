# Sourced by the other scripts: makes .venv in the checkout, and installs bondfem there if it is out of date.
# $root is the checkout and $extras is empty or "[test]". Set PYTHON to choose the interpreter.
venv="$root/.venv"
stamp="$venv/installed${extras:+-with-extras}"
if [ ! -d "$venv" ]; then
    for python in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python} ""; do
        if [ -z "$python" ]; then
            echo "bondfem needs Python 3.11 or later; install it, or name it in PYTHON." >&2
            exit 1
        fi
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
    done
    if ! "$python" -m venv "$venv"; then
        rm -rf "$venv"
        exit 1
    fi
fi
bin="$venv/bin"
[ -d "$bin" ] || bin="$venv/Scripts"
if ! cmp -s "$root/pyproject.toml" "$stamp"; then
    echo "Installing bondfem into $venv ..." >&2
    "$bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root$extras" >&2
    cp "$root/pyproject.toml" "$stamp"
    cp "$root/pyproject.toml" "$venv/installed"  # an install with extras covers the plain one
fi
