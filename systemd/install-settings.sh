#!/bin/sh
# install-settings.sh FILE FOLDER: installs the file, unless the operator's own is there.
set -eu
target=${DESTDIR-}$2/$(basename "$1")
if [ -e "$target" ] || [ -L "$target" ]; then
    echo "Keeping $target"
else
    echo "Installing $1 to $target"
    install -D -m 644 "$1" "$target"
fi
