// Gives back the macros that prologue.hpp set aside.

#pragma pop_macro("min")
#pragma pop_macro("max")
#pragma pop_macro("small")
#pragma pop_macro("length")
#pragma pop_macro("choose")
#pragma pop_macro("sign")
#pragma pop_macro("scalar")
#pragma pop_macro("visit")
#pragma pop_macro("border")
#pragma pop_macro("index")
#pragma pop_macro("likely")
#pragma pop_macro("unlikely")

#ifdef __NVCC_DIAG_PRAGMA_SUPPORT__
#pragma nv_diagnostic pop
#endif

#if defined(_MSC_VER) && !defined(__clang__)
#pragma warning(pop)
#endif
