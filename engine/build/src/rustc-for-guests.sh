#!/bin/sh
# The compiler as cargo sees it in a guest build. Build scripts and procedural macros get the plain
# compiler; all that follows concerns the guest target alone.
case " $* " in
*" @TARGET@ "* | *" --target=@TARGET@ "*) ;;
*) exec @RUSTC@ "$@" ;;
esac
sysroot=${0%/*}
package=$CARGO_PKG_NAME-$CARGO_PKG_VERSION
cd -P . || exit

# Whether the lock file has this name and version from more than one source.
has_twin() {
    [ "$(grep -sFxA1 "name = \"$CARGO_PKG_NAME\"" "$ZK_WORKSPACE_ROOT/Cargo.lock" |
        grep -Fxc "version = \"$CARGO_PKG_VERSION\"")" -gt 1 ]
}

previous= in_workspace=yes lines=-Cdebuginfo=line-tables-only
for argument; do
    shift
    case $previous$argument in
    # Cargo's hash goes into every symbol, and covers the folder of a path dependency.
    -Cmetadata=*) has_twin || argument=metadata=$package ;;
    -Cdebuginfo=*) lines= ;;
    # Cargo asks for this whenever the profile has no `debug`.
    -Cstrip=debuginfo) [ -z "$lines" ] || argument=strip=none ;;
    # Only the workspace's own sources are named by relative paths.
    /*.rs) in_workspace= ;;
    esac
    case $argument in -C) previous=-C ;; *) previous= ;; esac
    set -- "$@" "$argument"
done

# Panic messages and line tables hold paths. Of the prefixes that match, the last counts.
remap=--remap-path-prefix
if [ -n "$in_workspace" ]; then
    set -- "$@" "$remap=$PWD=." "$remap=${ZK_WORKSPACE_ROOT:-$PWD}=."
else
    set -- "$@" "$remap=$PWD=/cargo/$package" "$remap=${CARGO_MANIFEST_DIR:-$PWD}=/cargo/$package"
fi
[ -z "$OUT_DIR" ] || set -- "$@" "$remap=$OUT_DIR=/cargo/$package/out"

# These refuse to compile for a target that they do not know, unless they have this feature.
case $package in
getrandom-0.1.*) set -- "$@" '--cfg=feature="dummy"' ;;
getrandom-0.2.*) set -- "$@" '--cfg=feature="custom"' ;;
esac

# Naming a custom target takes an unstable option. Unstable language features are still refused.
RUSTC_BOOTSTRAP=1 RUST_TARGET_PATH=$sysroot exec @RUSTC@ \
    -Zunstable-options -Zallow-features= --sysroot "$sysroot" $lines "$@"
