fn main() {
    zk_build::embed_guest("guest");
}
