#!/bin/sh
# Answers the questions that zk-build asks of a compiler, as the files beside it say.
here=${0%/*}
: >"$here/ran"
case $* in
--print=sysroot) cat "$here/sysroot" ;;
-vV) printf 'rustc 1.0.0-stand-in\nhost: host\n' ;;
*--print=target-spec-json*) [ ! -e "$here/old" ] && echo '{"os": "zkvm"}' ;;
*) exit 1 ;;
esac
