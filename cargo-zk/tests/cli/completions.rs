//! `completions`.

use crate::scratch::{Ran, Scratch, assert_mentions};

/// What bash offers for the last of `words`, where cargo has a completion of its own.
fn bash_offers(words: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("script", scratch.zk("completions bash").succeeds().stdout);
    let program = r#"
        _cargo() { COMPREPLY=(from-cargo); }; complete -F _cargo cargo
        source ./script; source ./script
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        [[ $(complete -p "$1") =~ -F\ ([^ ]+) ]]
        "${BASH_REMATCH[1]}" "$1" "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
        echo "${COMPREPLY[@]}""#;
    let mut bash = scratch.program("bash");
    Ran::of(bash.args(["-c", program, "bash"]).args(words.split(' '))).succeeds().stdout
}

#[test]
fn bash_completes_the_plugin_and_still_completes_cargo() {
    assert_eq!(bash_offers("cargo zk sta"), "stats\n");
    assert_eq!(bash_offers("cargo zk raw-run --flame"), "--flamegraph\n");
    assert_eq!(bash_offers("cargo-zk prove --out-p"), "--out-proof\n");
    assert_eq!(bash_offers("cargo bui"), "from-cargo\n");
}

#[test]
fn other_shells_have_a_script() {
    for shell in ["zsh", "fish"] {
        let script = Scratch::new().zk(&format!("completions {shell}")).succeeds().stdout;
        assert_mentions(&script, &["cargo-zk", "verify-constraints", "flamegraph"]);
    }
    Scratch::new().zk("completions dos").fails(2, &["bash"]);
}
