"""The Conan 2 recipe. From a checkout: conan create tools/conan -s compiler.cppstd=20"""

import re
from pathlib import Path
from typing import Any

from conan import ConanFile
from conan.tools.build import check_min_cppstd
from conan.tools.files import copy


class SimdQuickheap(ConanFile):  # type: ignore
    name = "simd_quickheap"
    description = "A fast, stable priority queue for C++20"
    license = "MIT"
    topics = ("priority-queue", "heap", "simd", "header-only")
    package_type = "header-library"
    settings: Any = "os", "arch", "compiler", "build_type"
    no_copy_source = True

    def _checkout(self) -> Path:
        return Path(self.recipe_folder).parents[1]

    def set_version(self) -> None:
        header = (self._checkout() / "include/simd_quickheap/version.hpp").read_text()
        self.version = ".".join(re.findall(r"#define SIMD_QUICKHEAP_VERSION_\w+ (\d+)", header))

    def export_sources(self) -> None:
        copy(self, "LICENSE", self._checkout(), self.export_sources_folder)
        copy(self, "*", self._checkout() / "include", Path(self.export_sources_folder, "include"))

    def validate(self) -> None:
        if self.settings.get_safe("compiler.cppstd"):
            check_min_cppstd(self, 20)

    def package_id(self) -> None:
        self.info.clear()

    def package(self) -> None:
        copy(self, "include/*", self.source_folder, self.package_folder)
        copy(self, "LICENSE", self.source_folder, Path(self.package_folder, "licenses"))

    def package_info(self) -> None:
        self.cpp_info.bindirs = []
        self.cpp_info.libdirs = []
        # As in the CMake package: a release keeps the programs of earlier ones working.
        self.cpp_info.set_property("cmake_config_version_compat", "AnyNewerVersion")
