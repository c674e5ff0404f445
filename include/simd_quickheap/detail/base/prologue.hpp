// Shields the library from the state of the file that includes it. Starts each public header, and
// epilogue.hpp ends it. Has no include guard: the pairs nest.
//
// Each public header also resets #pragma pack, which would misalign vectors and give a queue
// different layouts in two files. That cannot stand here: clang warns if a header changes the
// packing of the file that includes it.

// Under an older standard the headers skip their contents, so that this is their only error.
#if (defined(_MSVC_LANG) ? _MSVC_LANG : __cplusplus) > 201703L
#define SIMD_QUICKHEAP_CXX20
#elif !defined(SIMD_QUICKHEAP_REFUSED)
#define SIMD_QUICKHEAP_REFUSED
#error "simd_quickheap needs C++20: compile with -std=c++20 (/std:c++20 for MSVC) or later"
#endif

// Before the macros are saved, since libstdc++ removes those named min and max for good.
#include <cstddef>

// Hides the macros of others that have the names of our functions and variables.

// The Windows SDK.
#pragma push_macro("min")
#undef min
#pragma push_macro("max")
#undef max
#pragma push_macro("small")
#undef small

// R.
#pragma push_macro("length")
#undef length
#pragma push_macro("choose")
#undef choose
#pragma push_macro("sign")
#undef sign

// Perl, curses and X11.
#pragma push_macro("scalar")
#undef scalar
#pragma push_macro("visit")
#undef visit
#pragma push_macro("border")
#undef border
#pragma push_macro("index")
#undef index

// Many programs define these, which would break the attributes.
#pragma push_macro("likely")
#undef likely
#pragma push_macro("unlikely")
#undef unlikely

// nvcc warns of SIMD_QUICKHEAP_HIDDEN on a variable template, or a member, for a type that is local
// to its file. Such a variable is hidden anyway.
#ifdef __NVCC_DIAG_PRAGMA_SUPPORT__
#pragma nv_diagnostic push
#pragma nv_diag_suppress 1407
#endif

// At /W4, cl warns of the padding that alignas asks for, and of each __forceinline that it
// declines.
#if defined(_MSC_VER) && !defined(__clang__)
#pragma warning(push)
#pragma warning(disable : 4324 4714)
#endif
