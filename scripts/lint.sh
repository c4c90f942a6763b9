#!/bin/sh
# Checks layout, formatting and lint over the whole tree. The argument is a configured build folder.
set -eu
cd "$(dirname "$0")/.."

files() {
    git ls-files -z --cached --others --exclude-standard -- "$@"
}

python3 scripts/check_layers.py
files '*.h' '*.cpp' | xargs -0 clang-format-16 --dry-run --Werror
files '*.py' | xargs -0 /usr/bin/flake8 --max-line-length 100
files 'bench/*.py' 'scripts/*.py' 'clients/*.py' | MYPYPATH=tests/support xargs -0 /usr/bin/mypy --strict \
    --config-file clients/python/pyproject.toml --cache-dir "$1/mypy"
files '*.sh' .ci/run | xargs -0 shellcheck
command -v npm >/dev/null || scripts/install-packages.sh npm
npm ci --silent --ignore-scripts --no-audit --no-fund
npm install --prefix bench --omit=optional --no-package-lock --silent --ignore-scripts --no-audit --no-fund
node_modules/.bin/prettier --log-level warn --check 'web/*.js' 'web/*.css' 'bench/*/*.js' \
    'examples/*/*.js' 'examples/*/*.css'
node_modules/.bin/eslint --max-warnings 0 web bench examples
node_modules/.bin/tsc --project web
node_modules/.bin/tsc --project bench
node_modules/.bin/tsc --project examples
python3 scripts/tidy.py "$1"
