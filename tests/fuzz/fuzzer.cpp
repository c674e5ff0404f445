// libFuzzer's entry point, for the body that FUZZ_BODY names.
#include <cstddef>
#include <cstdio>
#include <cstdlib>

#include "bodies.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string failure = fuzz::FUZZ_BODY({data, size});
    if (failure.empty()) return 0;
    static_cast<void>(std::fprintf(stderr, "%s\n", failure.c_str()));
    std::abort();
}
