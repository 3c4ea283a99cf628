complete -r cargo_zk
complete -F _cargo_zk -o bashdefault -o default cargo-zk

# Completes `cargo zk`, and leaves the rest of `cargo` to the function that completed it before.
if ! complete -p cargo &>/dev/null && declare -F _completion_loader >/dev/null; then
    _completion_loader cargo || true
fi
if [[ $(complete -p cargo 2>/dev/null) =~ -F\ ([^ ]+) && ${BASH_REMATCH[1]} != _cargo_with_zk ]]; then
    _cargo_without_zk=${BASH_REMATCH[1]}
fi

_cargo_with_zk() {
    if [[ ${COMP_WORDS[1]} == zk && $COMP_CWORD -gt 1 ]]; then
        local COMP_WORDS=(cargo-zk "${COMP_WORDS[@]:2}") COMP_CWORD=$((COMP_CWORD - 1))
        _cargo_zk cargo-zk "$2" "$3"
    elif [[ -n ${_cargo_without_zk-} ]]; then
        "$_cargo_without_zk" "$@"
    fi
}
complete -F _cargo_with_zk -o bashdefault -o default cargo
