// Starts each public header, and epilogue.hpp ends it. Has no include guard: the pairs nest.

#if (defined(_MSVC_LANG) ? _MSVC_LANG : __cplusplus) <= 201703L
// Not #error, after which compilers go on to report hundreds more.
#include <simd_quickheap needs C++20: compile with -std=c++20 or later>
#endif

// First, since libstdc++ removes macros named min and max for good.
#include <cstddef>

// Macros of the Windows SDK, R and curses, which break this library or the headers that it needs.
#pragma push_macro("min")
#undef min
#pragma push_macro("max")
#undef max
#pragma push_macro("small")
#undef small
#pragma push_macro("length")
#undef length
#pragma push_macro("choose")
#undef choose
#pragma push_macro("border")
#undef border
