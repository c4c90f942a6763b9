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
files 'bench/*.py' 'scripts/*.py' | xargs -0 /usr/bin/mypy --strict --cache-dir "$1/mypy"
files '*.sh' .ci/run | xargs -0 shellcheck
command -v npm >/dev/null || scripts/install-packages.sh npm
npm ci --silent --ignore-scripts --no-audit --no-fund
npm install --prefix bench --omit=optional --no-package-lock --silent --ignore-scripts --no-audit --no-fund
node_modules/.bin/prettier --log-level warn --check 'web/*.js' 'web/*.css' 'bench/*/*.js'
node_modules/.bin/eslint --max-warnings 0 web bench
node_modules/.bin/tsc --project web
node_modules/.bin/tsc --project bench
python3 scripts/tidy.py "$1"
