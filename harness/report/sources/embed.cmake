# Writes OUTPUT, a C++ file that holds FILES (separated by commas, relative to ROOT) as strings.
# With LIBRARY set it defines library_resources(); otherwise it adds the files at start-up.
string(REPLACE "," ";" files "${FILES}")
set(entries "")
foreach(path IN LISTS files)
  file(READ "${ROOT}/${path}" text)
  string(APPEND entries "{\"${path}\", R\"resource(${text})resource\"},\n")
endforeach()
if(LIBRARY)
  set(body "Resources library_resources() { return {\n${entries}}; }")
else()
  set(body "[[maybe_unused]] static const bool added = (add_resources([] { return Resources{\n${entries}}; }), true);")
endif()
file(WRITE "${OUTPUT}" "#include \"harness/report/sources/resources.hpp\"\nnamespace snapcheck {\n${body}\n}\n")
