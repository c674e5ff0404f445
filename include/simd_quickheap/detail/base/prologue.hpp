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

// R, curses and Perl.
#pragma push_macro("length")
#undef length
#pragma push_macro("choose")
#undef choose
#pragma push_macro("border")
#undef border
#pragma push_macro("scalar")
#undef scalar
#pragma push_macro("visit")
#undef visit

// X11, Sun RPC and Linux.
#pragma push_macro("index")
#undef index
#pragma push_macro("opaque")
#undef opaque
#pragma push_macro("bytes")
#undef bytes
#pragma push_macro("after")
#undef after
#pragma push_macro("before")
#undef before

// Helpers that programs often write as macros.
#pragma push_macro("prefetch")
#undef prefetch
#pragma push_macro("round_up")
#undef round_up
#pragma push_macro("bits")
#undef bits
#pragma push_macro("clamp")
#undef clamp
#pragma push_macro("compress")
#undef compress
#pragma push_macro("expect")
#undef expect
#pragma push_macro("for_each")
#undef for_each
#pragma push_macro("offset")
#undef offset
#pragma push_macro("pack")
#undef pack
#pragma push_macro("unpack")
#undef unpack
#pragma push_macro("put")
#undef put
#pragma push_macro("pass")
#undef pass
#pragma push_macro("stop")
#undef stop
#pragma push_macro("swap")
#undef swap
#pragma push_macro("address")
#undef address
#pragma push_macro("distance")
#undef distance
#pragma push_macro("sign")
#undef sign
#pragma push_macro("sort key")
#undef sort_key
#pragma push_macro("fetch")
#undef fetch

// Short names for attributes.
#pragma push_macro("likely")
#undef likely
#pragma push_macro("unlikely")
#undef unlikely
#pragma push_macro("noreturn")
#undef noreturn
#pragma push_macro("noinline")
#undef noinline
#pragma push_macro("always_inline")
#undef always_inline
#pragma push_macro("cold")
#undef cold
#pragma push_macro("packed")
#undef packed
#pragma push_macro("may_alias")
#undef may_alias
#pragma push_macro("maybe_unused")
#undef maybe_unused
#pragma push_macro("nodiscard")
#undef nodiscard
#pragma push_macro("target")
#undef target
#pragma push_macro("visibility")
#undef visibility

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
