# shellcheck shell=bash
# Installs what a machine lacks, and nothing else. The other scripts source this file, from the
# repository's root, and call `set_up`.
#
# Rust comes from rustup where that works, and otherwise from apt. Under ZK_TOOLCHAIN=system,
# rustup is never asked to download anything.

# set_up [JOB..]: readies a host and a guest toolchain, and the tools for the named jobs.
set_up() {
    local packages=() jobs=" $* "
    # Otherwise merely running one of rustup's proxies can start a download.
    export RUSTUP_AUTO_INSTALL=0
    choose_host_toolchain

    if ! has_guest_sources && can_use_rustup; then
        rustup component add rust-src || say "rustup could not add rust-src; trying apt"
    fi
    if ! has_host_toolchain || ! has_guest_sources; then
        packages+=(rustc-web cargo-web rust-web-src ca-certificates)
    fi
    has_guest_linker || packages+=(lld-22)
    [[ $jobs != *" c-guests "* ]] || has clang || packages+=(clang)
    # For linking the plugin, and for building its allocator.
    { has cc && has make; } || packages+=(build-essential)
    if [[ $jobs == *" qemu "* ]]; then
        has qemu-riscv32 || packages+=(qemu-user)
    fi
    if [[ $jobs == *" cuda "* ]] && needs_nvrtc; then
        python3 -m pip --version &>/dev/null || packages+=(python3-pip)
    fi
    [[ $jobs != *" solver "* ]] || has cvc5 || packages+=(cvc5)
    [[ $jobs != *" cuda "* ]] || has g++ || packages+=(g++)
    if [[ $jobs =~ \ (broker|services)\  ]]; then
        PATH=$PATH:/usr/sbin has nats-server || packages+=(nats-server)
    fi
    if [[ $jobs == *" services "* ]]; then
        has_postgres || packages+=(postgresql)
        has redis-server || packages+=(redis-server)
    fi
    if [[ $jobs =~ \ (python|services)\  ]]; then
        python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)
    fi
    if [[ $jobs == *" packages "* ]]; then
        has git || packages+=(git)
        has jq || packages+=(jq)
    fi
    if [[ $jobs == *" browser "* ]]; then
        has "${ZK_CHROMIUM:-chromium}" || packages+=(chromium)
    fi
    if [[ $jobs == *" lints "* ]] && ! has_lints; then
        { can_use_rustup && rustup component add clippy rustfmt; } ||
            packages+=(rust-web-clippy rustfmt-web)
    fi

    ((${#packages[@]} == 0)) || apt_install "${packages[@]}"
    has_host_toolchain || die "cargo-zk needs Rust $(pinned_version) or later, first on PATH"
    if [[ $jobs == *" cuda "* ]] && needs_nvrtc; then install_nvrtc; fi
    if [[ $jobs == *" services "* ]]; then
        # The service's tests look there for a gRPC client and an S3 server.
        install_python_packages service/tests/requirements.txt "${CARGO_TARGET_DIR:-$PWD/target}/tmp/python"
    fi
}

# Debian keeps the server's programs off PATH.
has_postgres() { has initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null; }

# install_python_packages REQUIREMENTS FOLDER: makes FOLDER a virtual environment with just those.
install_python_packages() {
    local wanted=$1 folder=$2
    ! cmp -s "$wanted" "$folder/requirements.txt" || return 0
    say "installing $wanted in $folder"
    { python3 -m venv --clear "$folder" && "$folder/bin/python" -m pip install --quiet --requirement "$wanted"; } ||
        die "pip could not install $wanted"
    cp "$wanted" "$folder/requirements.txt"
}

# Makes the target folder, and prints its absolute path.
target_folder() { mkdir -p "${CARGO_TARGET_DIR:-target}" && (cd "${CARGO_TARGET_DIR:-target}" && pwd); }

# install_tool CRATE VERSION [OPTION..]: builds a program into tools/bin of the target folder.
# Unoptimised, as these take longer to compile than they ever run.
install_tool() {
    local tools
    tools=$(target_folder)/tools
    PATH=$tools/bin:$PATH cargo install "$1" --version "$2" --locked --debug --quiet \
        --root "$tools" --target-dir "$tools/build" "${@:3}"
}

# The tests compile the CUDA kernels with NVIDIA's compiler, which needs no GPU, and look for it here.
nvrtc_folder() { echo "${CARGO_TARGET_DIR:-$PWD/target}/tmp/nvrtc"; }

needs_nvrtc() {
    [[ $OSTYPE == linux* && ! -f $(nvrtc_folder)/nvidia/cuda_nvrtc/lib/libnvrtc.so.12 ]]
}

install_nvrtc() {
    say "installing NVRTC in $(nvrtc_folder)"
    python3 -m pip install --quiet --upgrade --no-deps --only-binary :all: --target "$(nvrtc_folder)" \
        nvidia-cuda-nvrtc-cu12==12.9.86 || die "pip could not install nvidia-cuda-nvrtc-cu12"
}

# Plonky3 chooses its vector instructions when it is compiled. A RUSTFLAGS of the user's would
# otherwise displace the same flag in .cargo/config.toml.
enable_vector_instructions() {
    [[ ${RUSTFLAGS-} == *target-cpu* ]] || export RUSTFLAGS="${RUSTFLAGS:+$RUSTFLAGS }-Ctarget-cpu=native"
}

say() { printf '%12s %s\n' Setup "$*" >&2; }
die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}
has() { command -v "$1" >/dev/null; }
system_only() { [[ ${ZK_TOOLCHAIN-} == system ]]; }
can_use_rustup() { ! system_only && [[ -n $rustup_folder ]]; }
has_lints() { cargo clippy --version &>/dev/null && cargo fmt --version &>/dev/null; }

pinned_version() {
    [[ $(<rust-toolchain.toml) =~ channel\ =\ \"([0-9.]+)\" ]] && echo "${BASH_REMATCH[1]}"
}

# Puts rustup's pinned toolchain first on PATH, and sets `rustup_folder`. If that toolchain cannot
# be had, puts rustup's proxies last, so that the system's compiler is the one found.
choose_host_toolchain() {
    local rustup folder folders others=
    rustup_folder=
    rustup=$(PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin" command -v rustup) || return 0
    IFS=: read -ra folders <<<"$PATH"
    for folder in "${folders[@]}"; do
        [[ $folder == "${rustup%/*}" ]] || others+="${others:+:}$folder"
    done
    PATH="${rustup%/*}:$others"
    if ! has_host_toolchain && ! system_only; then
        rustup toolchain install "$(pinned_version)" --profile minimal --component clippy,rustfmt ||
            say "rustup could not install Rust $(pinned_version); trying apt"
    fi
    if has_host_toolchain; then
        rustup_folder=${rustup%/*}
    else
        PATH="$others:${rustup%/*}"
    fi
}

has_host_toolchain() {
    local least
    IFS=. read -r _ least _ <<<"$(pinned_version)"
    cargo --version &>/dev/null && [[ $(rustc --version 2>/dev/null) =~ ^rustc\ 1\.([0-9]+) ]] &&
        ((BASH_REMATCH[1] >= least))
}

# The sysroot of each compiler that the plugin would try for guests, and that has its sources.
guest_sysroots() {
    local rustc sysroot
    while read -r rustc; do
        if [[ -z ${ZK_RUSTC-} && -x ${rustc%/*}/rustup ]] && system_only; then continue; fi
        sysroot=$("$rustc" --print sysroot 2>/dev/null) || continue
        if [[ -f $sysroot/lib/rustlib/src/rust/library/std/Cargo.toml ]]; then echo "$sysroot"; fi
    done < <(type -aP "${ZK_RUSTC:-rustc}")
}

has_guest_sources() { [[ -n $(guest_sysroots) ]]; }

has_guest_linker() {
    local sysroot
    if [[ -n ${ZK_LINKER-} ]] || has rust-lld || compgen -c ld.lld >/dev/null; then return; fi
    read -r sysroot <<<"$(guest_sysroots)"
    [[ -n $sysroot ]] && compgen -G "$sysroot/lib/rustlib/*/bin/rust-lld" >/dev/null
}

apt_install() {
    local as_root=()
    has apt-get || die "there is no apt-get; install the equivalent of these Debian packages: $*" \
        "(Rust itself, with its sources and linker, comes with rustup: https://rustup.rs)"
    if (($(id -u) != 0)); then
        has sudo || die "there is no sudo; as root, run: apt-get install $*"
        as_root=(sudo)
    fi
    say "installing $*"
    "${as_root[@]}" apt-get update || say "could not update every package list; going on"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install --yes --no-install-recommends "$@" || die "apt-get could not install $*"
    # The shell may remember a program that a new one now precedes.
    hash -r
}
