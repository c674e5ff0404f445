function(expect_output name flags errors text)
  add_test(NAME compile.${name} COMMAND "${CMAKE_COMMAND}" "-DCXX=${CMAKE_CXX_COMPILER}"
    "-DFLAGS=${flags} \"-I${PROJECT_SOURCE_DIR}/include\"" "-DERRORS=${errors}" "-DTEXT=${text}"
    -P "${CMAKE_CURRENT_SOURCE_DIR}/check.cmake")
endfunction()

function(expect_error macro text)
  string(TOLOWER ${macro} name)
  expect_output(${name} "-D${macro} -DSIMD_QUICKHEAP_SCALAR" 1 "error:[^\n]*simd_quickheap: [^\n]*${text}")
endfunction()

expect_output(correct_use -DSIMD_QUICKHEAP_SCALAR 0 "^_$")
expect_error(NO_OPERATOR_LESS "has no operator<")
expect_error(NO_OPERATOR_GREATER "has no operator<")
# A program may specialise std::less<T> for a T without operator<, so that error is std's own.
expect_output(no_operator_less_in_adapter "-DNO_OPERATOR_LESS_IN_ADAPTER -DSIMD_QUICKHEAP_SCALAR" 1
  "error:[^\n]*(operator<|invalid operands)")
expect_error(UNCALLABLE_KEY "the key cannot be called")
expect_error(UNCALLABLE_COMPARE "Compare cannot be called")
expect_error(CONTAINER_AS_COMPARE "not a container")
expect_error(COMPARE_AS_CONTAINER "is the container")
expect_error(WRONG_ALLOCATOR "must be an allocator")
expect_error(MISSING_KERNEL "lacks the kernel")
expect_error(CONST_MEMBER "move-assignable")
expect_error(FANCY_POINTERS "raw pointers")
expect_error(FANCY_POINTERS_IN_ADAPTER "raw pointers")
expect_error(WRONG_ALLOCATOR_AFTER_TABLE "must be an allocator")
expect_output(old_standard -std=c++17 1 "error: [^\n]*simd_quickheap needs C\\+\\+20")
expect_error(ID_KEY_WITHOUT_ORDER "has no operator<")
expect_error(ID_KEY_NOT_COPYABLE "must be copyable")
expect_error(ID_WRONG_ALLOCATOR "must be an allocator")
expect_error(HANDLE_KEY_NOT_COPYABLE "must be copyable")
expect_error(HANDLE_UNCALLABLE_COMPARE "Compare cannot be called")
expect_error(HANDLE_VALUE_NOT_MOVABLE "must be move-constructible")
