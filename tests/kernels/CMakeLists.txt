# The same tests on each kernel. They see queues through an interface, and so are built once.
add_library(kernel_tests OBJECT order_test.cpp fault_test.cpp float_test.cpp memory_test.cpp path_test.cpp
  ../fuzz/queue_body.cpp ../fuzz/queue_replay_test.cpp)
target_link_libraries(kernel_tests PUBLIC test_support catch2)
target_compile_definitions(kernel_tests PRIVATE SIMD_QUICKHEAP_SCALAR)
set_source_files_properties(seam_test.cpp PROPERTIES COMPILE_OPTIONS ${unoptimised})

foreach(kernel IN LISTS kernels)
  add_executable(test_${kernel})
  target_link_libraries(test_${kernel} PRIVATE test_main kernel_tests test_support subjects_${kernel})
  if(kernel IN_LIST runnable_kernels AND NOT kernel STREQUAL scalar
     AND NOT SIMD_QUICKHEAP_TEST_SCOPE STREQUAL smoke)
    target_sources(test_${kernel} PRIVATE seam_test.cpp)
  endif()
  add_kernel_test(kernel.${kernel} ${kernel} test_${kernel} "~[large]")
  if(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all)
    add_kernel_test(kernel.${kernel}.large ${kernel} test_${kernel} "[large]")
  endif()
endforeach()

# The AVX-512 intrinsics on SIMDe, which any CPU can run.
if(avx512 IN_LIST kernels AND SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all AND NOT MSVC)
  need_simde()
  set(stand_in "${CMAKE_CURRENT_SOURCE_DIR}/../support/simde")
  add_executable(test_avx512_on_simde subjects_sample.cpp)
  target_include_directories(test_avx512_on_simde SYSTEM BEFORE PRIVATE
    "${stand_in}" "${SIMD_QUICKHEAP_SIMDE_INCLUDE_DIR}")
  target_compile_options(test_avx512_on_simde PRIVATE -O1 ${no_warnings}
    -include "${stand_in}/emulate_avx512.hpp" -DSIMD_QUICKHEAP_TESTED_KERNEL=avx512)
  target_link_libraries(test_avx512_on_simde PRIVATE test_main kernel_tests test_support)
  add_test(NAME kernel.avx512_on_simde COMMAND test_avx512_on_simde "~[large]")
endif()
