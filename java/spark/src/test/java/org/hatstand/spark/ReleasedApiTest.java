package org.hatstand.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.config.Options;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.output.OutputFilter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The released types, compiled from git's history, against today's. This module sees them all. */
class ReleasedApiTest {
  private static final String FIRST =
      "Regression Diagnosis Flat RowSource RowBlock InputException Status Measure Question"
          + " MeasureTable ModelSummary Coefficient RuleSet Rule Flag Finding Comparison"
          + " GroupInfluence GroupDeletion MaskedOutlier Fragility ReportOptions"
          + " SparkRegression SparkDiagnosis";

  /** The types that each release's manual calls supported. */
  private static final Map<String, String> SUPPORTED =
      Map.of(
          "09da59c",
          FIRST,
          "10b9a3d",
          FIRST + " FlatAnswer RowLabels ProvenFragility Stability Check");

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"09da59c", "10b9a3d"})
  void programsForTheReleasedTypesStillCompileAndLink(String release) throws Exception {
    Set<String> supported = Set.of(SUPPORTED.get(release).split(" ", -1));
    Options options = Options.newDefault();
    options.setIgnoreMissingClasses(true);
    options.setAccessModifier(AccessModifier.PUBLIC);
    options.addExcludeFromArgument(Optional.of("@java.lang.Deprecated"), false);
    List<JApiClass> types =
        new JarArchiveComparator(JarArchiveComparatorOptions.of(options))
                .compare(
                    List.of(jar("released", compile(release))),
                    List.of(
                        jar("core", Path.of("../core/target/classes")),
                        jar("spark", Path.of("target/classes"))))
                .stream()
                .filter(type -> type.getOldClass().isPresent())
                .filter(type -> !type.getFullyQualifiedName().contains(".internal."))
                .filter(type -> supported.contains(outermost(type)))
                .collect(Collectors.toCollection(ArrayList::new));
    new OutputFilter(options).filter(types);
    assertEquals(
        supported, types.stream().map(ReleasedApiTest::outermost).collect(Collectors.toSet()));
    assertEquals(List.of(), types.stream().flatMap(ReleasedApiTest::breaks).toList());
  }

  private static String outermost(JApiClass type) {
    return type.getFullyQualifiedName().replaceAll(".*\\.|\\$.*", "");
  }

  private static Stream<String> breaks(JApiClass type) {
    return Stream.<List<? extends JApiCompatibility>>of(
            List.of(type),
            type.getInterfaces(),
            type.getConstructors(),
            type.getMethods(),
            type.getFields())
        .flatMap(List::stream)
        .filter(
            part ->
                part.getCompatibilityChanges().stream()
                    .anyMatch(
                        change -> !change.isBinaryCompatible() || !change.isSourceCompatible()))
        .map(part -> type.getFullyQualifiedName() + ": " + part);
  }

  private static Process startArchive(String release) {
    try {
      return new ProcessBuilder(
              "git",
              "-C",
              "../..",
              "archive",
              "--format=zip",
              release,
              "java/core/src/main/java",
              "java/spark/src/main/java")
          .start();
    } catch (IOException absent) {
      return abort("It needs git, which is not on the PATH.");
    }
  }

  private Path compile(String release) throws IOException, InterruptedException {
    Process git = startArchive(release);
    byte[] archive = git.getInputStream().readAllBytes();
    assumeTrue(git.waitFor() == 0, "It needs git's history back to " + release + ".");
    Path classes = folder.resolve("classes");
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "-nowarn",
                "-proc:none",
                "-encoding",
                "UTF-8",
                "-cp",
                System.getProperty("java.class.path"),
                "-d",
                classes.toString()));
    try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(archive))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        if (entry.getName().endsWith(".java") && !entry.getName().endsWith("-info.java")) {
          // What the Javadoc hid was never supported. japicmp can skip it only by an annotation.
          String source =
              new String(zip.readAllBytes(), UTF_8).replaceAll("@hidden\\s*\\*/", "*/ @Deprecated");
          Path file = folder.resolve(entry.getName());
          Files.createDirectories(file.getParent());
          arguments.add(Files.writeString(file, source).toString());
        }
      }
    }
    run("javac", arguments.toArray(String[]::new));
    return classes;
  }

  private JApiCmpArchive jar(String name, Path classes) {
    Path jar = folder.resolve(name + ".jar");
    run("jar", "cf", jar.toString(), "-C", classes.toString(), ".");
    return new JApiCmpArchive(jar.toFile(), name);
  }

  private static void run(String tool, String... arguments) {
    assertEquals(
        0, ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments));
  }
}
