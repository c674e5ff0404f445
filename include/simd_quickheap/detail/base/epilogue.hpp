// Gives back the macros that prologue.hpp hid.

#pragma pop_macro("min")
#pragma pop_macro("max")
#pragma pop_macro("small")
#pragma pop_macro("length")
#pragma pop_macro("choose")
#pragma pop_macro("border")
