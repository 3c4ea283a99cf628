// Finds the kernels in a preprocessed source.
#include <cctype>

#include "nvrtc.h"

namespace stand_in {
namespace {

struct Scanner {
    const std::string& text;
    size_t at = 0;

    bool done() const { return at >= text.size(); }

    bool in_word() const {
        return !done() && (isalnum((unsigned char)text[at]) || text[at] == '_');
    }

    // The next word or single character, past blanks and the preprocessor's line markers.
    std::string token() {
        while (!done() && (isspace((unsigned char)text[at]) || text[at] == '#')) {
            at = text[at] == '#' ? text.find('\n', at) : at + 1;
        }
        if (done()) return "";
        size_t start = at;
        while (in_word()) at++;
        if (at == start) at++;
        return text.substr(start, at - start);
    }

    // The text up to the bracket that closes the one just read.
    std::string bracketed() {
        size_t start = at;
        for (int depth = 1; depth > 0 && !done();) {
            std::string next = token();
            depth += (next == "(") - (next == ")");
        }
        return text.substr(start, at - 1 - start);
    }
};

}  // namespace

std::string exports_of(const std::string& preprocessed) {
    std::map<std::string, std::string> bounds_by_name;
    for (Scanner scanner{preprocessed}; !scanner.done();) {
        if (scanner.token() != "__global__") continue;
        std::string name, bounds;
        while (!scanner.done()) {
            std::string next = scanner.token();
            if (next != "(") {
                name = next;
            } else if (name == "__launch_bounds__") {
                bounds = ", " + scanner.bracketed();
            } else {
                break;
            }
        }
        bounds_by_name[name] = bounds;
    }

    std::string table = "\n# 1 \"exports\"\nstatic const stand_in::Kernel stand_in_kernels[] = {\n";
    for (auto& [name, bounds] : bounds_by_name) {
        table += "stand_in::Entry<" + name + ">::describe(\"" + name + "\"" + bounds + "),\n";
    }
    return table + "{}};\nextern \"C\" __attribute__((externally_visible)) const stand_in::Exports "
                   "stand_in_exports = {&stand_in::place, stand_in_kernels};\n";
}

}  // namespace stand_in
