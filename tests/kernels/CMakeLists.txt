# The same tests on each kernel. They see queues through an interface, and so are built once.
add_library(kernel_tests OBJECT order_test.cpp changing_test.cpp fault_test.cpp memory_test.cpp
  top_k_test.cpp ../fuzz/queue_body.cpp ../fuzz/queue_replay_test.cpp)
# These two need more kinds of subject than the quick scope has.
if(NOT SIMD_QUICKHEAP_TEST_SCOPE STREQUAL quick)
  target_sources(kernel_tests PRIVATE float_test.cpp path_test.cpp)
endif()
target_link_libraries(kernel_tests PUBLIC test_support catch2)
target_compile_definitions(kernel_tests PRIVATE SIMD_QUICKHEAP_SCALAR)

foreach(kernel IN LISTS runnable_kernels)
  add_executable(adapter_${kernel} adapter_oracle.cpp)
  target_link_libraries(adapter_${kernel} PRIVATE development checked)
  target_compile_options(adapter_${kernel} PRIVATE ${${kernel}_flags} ${unoptimised})
  add_test(NAME adapter.${kernel} COMMAND adapter_${kernel})
endforeach()

foreach(kernel IN LISTS kernels)
  add_executable(test_${kernel})
  target_link_libraries(test_${kernel} PRIVATE kernel_tests test_support subjects_${kernel} test_main)
  # The more subjects, the sooner it starts.
  get_target_property(parts subjects_${kernel} SOURCES)
  list(LENGTH parts cost)
  if(kernel IN_LIST thorough_kernels)
    # In two parts, or one core would be left with it.
    add_kernel_test(kernel.${kernel} ${kernel} test_${kernel} --filenames-as-tags
      "~[large]~[#memory_test]~[#path_test]")
    add_kernel_test(kernel.${kernel}.memory_and_paths ${kernel} test_${kernel} --filenames-as-tags
      "[#memory_test]~[large],[#path_test]")
    set_tests_properties(kernel.${kernel}.memory_and_paths PROPERTIES COST ${cost})
  else()
    add_kernel_test(kernel.${kernel} ${kernel} test_${kernel} "~[large]")
  endif()
  set_tests_properties(kernel.${kernel} PROPERTIES COST ${cost})
  if(kernel IN_LIST large_kernels)
    add_kernel_test(kernel.${kernel}.large ${kernel} test_${kernel} "[large]")
  endif()
endforeach()

# A program of its own, or its unoptimised copies of the library would stand in for the subjects'.
foreach(kernel IN LISTS checked_kernels)
  add_executable(test_${kernel}_vectors vector_test.cpp two_fields_test.cpp filter_test.cpp
    text_test.cpp)
  target_link_libraries(test_${kernel}_vectors PRIVATE test_support test_main catch2 Threads::Threads)
  target_compile_options(test_${kernel}_vectors PRIVATE
    ${${kernel}_flags} ${unoptimised} -DSIMD_QUICKHEAP_TESTED_KERNEL=${kernel})
  add_kernel_test(kernel.${kernel}.vectors ${kernel} test_${kernel}_vectors)
endforeach()

if(NOT SIMD_QUICKHEAP_TEST_SCOPE STREQUAL quick)
  # Dispatch takes the same steps as the others.
  set(nan_kernels ${runnable_kernels})
  list(REMOVE_ITEM nan_kernels dispatch)
  foreach(kernel IN LISTS nan_kernels)
    add_executable(nan_fields_${kernel} nan_fields.cpp)
    target_link_libraries(nan_fields_${kernel} PRIVATE development checked Threads::Threads)
    target_compile_options(nan_fields_${kernel} PRIVATE ${${kernel}_flags} ${unoptimised})
    add_test(NAME nan_fields.${kernel} COMMAND nan_fields_${kernel})
  endforeach()
endif()

# The AVX-512 intrinsics on SIMDe, for a CPU that lacks them.
option(SIMD_QUICKHEAP_TEST_ON_SIMDE "Test AVX-512 on SIMDe even if the CPU has it" OFF)
if(avx512 IN_LIST kernels AND (SIMD_QUICKHEAP_TEST_ON_SIMDE OR NOT avx512 IN_LIST runnable_kernels)
   AND SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all AND NOT MSVC)
  need_simde()
  set(stand_in "${CMAKE_CURRENT_SOURCE_DIR}/../support/simde")
  add_library(on_simde INTERFACE)
  target_include_directories(on_simde SYSTEM INTERFACE "${stand_in}" "${SIMD_QUICKHEAP_SIMDE_INCLUDE_DIR}")
  target_compile_options(on_simde INTERFACE ${no_warnings} -include "${stand_in}/emulate_avx512.hpp")
  add_executable(nan_fields_on_simde nan_fields.cpp)
  target_link_libraries(nan_fields_on_simde PRIVATE on_simde development checked Threads::Threads)
  target_compile_options(nan_fields_on_simde PRIVATE ${unoptimised})
  add_test(NAME nan_fields.avx512_on_simde COMMAND nan_fields_on_simde)
  add_library(subjects_on_simde OBJECT subjects_core.cpp subjects_sample.cpp)
  target_link_libraries(subjects_on_simde PRIVATE on_simde test_support)
  target_compile_options(subjects_on_simde PRIVATE -O1 -fno-inline -DSIMD_QUICKHEAP_TESTED_KERNEL=avx512)
  add_executable(test_avx512_on_simde $<TARGET_OBJECTS:subjects_on_simde>)
  target_link_libraries(test_avx512_on_simde PRIVATE kernel_tests test_support test_main)
  add_test(NAME kernel.avx512_on_simde COMMAND test_avx512_on_simde "~[large]")
endif()

find_program(SIMD_QUICKHEAP_QEMU qemu-x86_64)
if(dispatch IN_LIST kernels AND SIMD_QUICKHEAP_QEMU AND SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all)
  add_test(NAME kernel.dispatch_on_nehalem COMMAND "${SIMD_QUICKHEAP_QEMU}" -cpu Nehalem
    $<TARGET_FILE:test_dispatch> "every member agrees with the oracle in any mix")
endif()

if(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL quick)
  return()
endif()

# One program with the subjects of every build, which take turns on one queue.
add_executable(test_shared_layout shared_layout_test.cpp)
target_link_libraries(test_shared_layout PRIVATE test_support test_main catch2)
foreach(kernel IN LISTS runnable_kernels)
  target_sources(test_shared_layout PRIVATE $<TARGET_OBJECTS:subjects_${kernel}>)
endforeach()
if(TARGET subjects_on_simde)
  target_sources(test_shared_layout PRIVATE $<TARGET_OBJECTS:subjects_on_simde>)
endif()
if(avx512 IN_LIST kernels AND avx2 IN_LIST runnable_kernels
   AND SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all AND NOT MSVC)
  # A configuration without a version counts as no xsimd.
  file(CONFIGURE OUTPUT no_xsimd/xsimd/config/xsimd_config.hpp CONTENT "")
  add_library(subjects_without_xsimd OBJECT subjects_core.cpp)
  # Also without the assertions, which must not keep files from sharing a queue.
  target_link_libraries(subjects_without_xsimd PRIVATE development)
  target_include_directories(subjects_without_xsimd PRIVATE ..)
  target_include_directories(subjects_without_xsimd BEFORE PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/no_xsimd")
  target_compile_options(subjects_without_xsimd PRIVATE ${avx2_flags} ${unoptimised}
    -DSIMD_QUICKHEAP_TESTED_KERNEL=avx2)
  target_link_libraries(test_shared_layout PRIVATE subjects_without_xsimd)
endif()
list(LENGTH runnable_kernels count)
if(count GREATER 1)
  add_test(NAME kernel.shared_layout COMMAND test_shared_layout)
endif()
