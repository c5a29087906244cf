add_subdirectory(cli)
add_subdirectory(scalapack)
add_subdirectory(benchmark)
add_subdirectory(tutorial)
