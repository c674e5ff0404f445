// Usage: if_cpu_runs KERNEL PROGRAM [ARGUMENT...]
// A program of its own, since one built for the kernel could crash before it reaches main.
#include <unistd.h>

#include <cstdio>

#include "cpu.hpp"

int main(int argc, char** argv) {
    constexpr int skipped = 77;
    if (argc < 3) return 2;
    if (!support::cpu_runs(argv[1])) {
        std::printf("skipped: this CPU lacks %s\n", argv[1]);
        return skipped;
    }
    execv(argv[2], argv + 2);
    std::perror(argv[2]);
    return 1;
}
