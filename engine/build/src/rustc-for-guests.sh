#!/bin/sh
# The compiler as cargo sees it in a guest build. Naming a custom target takes an unstable option,
# so that is unlocked here, for the guest target alone and with every unstable language feature
# still refused. Build scripts and procedural macros get the plain compiler.
sysroot=${0%/*}
for argument; do
    case $argument in
    @TARGET@ | --target=@TARGET@)
        RUSTC_BOOTSTRAP=1 RUST_TARGET_PATH=$sysroot exec @RUSTC@ \
            -Zunstable-options -Zallow-features= --sysroot "$sysroot" "$@"
        ;;
    esac
done
exec @RUSTC@ "$@"
