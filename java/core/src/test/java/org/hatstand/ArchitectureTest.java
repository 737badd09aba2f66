package org.hatstand;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The structure that docs/architecture.md describes. */
class ArchitectureTest {
  private static final JavaClasses CORE =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("org.hatstand");

  /** From the bottom up. A supported package shares a layer with its internal namesake. */
  private static final List<String> LAYERS =
      List.of(
          "rows deletion text io",
          "kernel",
          "solver",
          "request",
          "model",
          "covariance",
          "measures",
          "rules",
          "subsets proof",
          "stability",
          "checks",
          "document",
          "findings",
          "summary",
          "charts",
          "report",
          "query",
          "flat",
          "");

  private static int layer(JavaClass type) {
    String name =
        type.getPackageName().replaceFirst("org\\.hatstand(\\.internal)?\\.?(\\w*).*", "$2");
    return IntStream.range(0, LAYERS.size())
        .filter(k -> List.of(LAYERS.get(k).split(" ", -1)).contains(name))
        .findFirst()
        .orElseThrow(() -> new AssertionError(type.getName() + " is in no layer"));
  }

  @Test
  void noClassUsesALayerAboveItsOwn() {
    assertEquals(
        List.of(),
        CORE.stream()
            .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
            .filter(use -> use.getTargetClass().getPackageName().startsWith("org.hatstand"))
            .filter(use -> layer(use.getTargetClass()) > layer(use.getOriginClass()))
            .map(use -> use.getDescription())
            .toList());
  }

  @Test
  void aKindOfModelIsNamedOnlyWhereOneIsChosen() {
    // Measure.appliesTo(boolean) is released API, and names both kinds to ask what they offer.
    noClasses()
        .that()
        .resideOutsideOfPackages("org.hatstand.internal.model.*..")
        .and()
        .haveNameNotMatching(".*\\.(Models|Flat|Measure)")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.hatstand.internal.model.*..")
        .check(CORE);
  }

  @Test
  void nothingOutsideTheModelsTestsAModelsClass() {
    assertEquals(
        List.of(),
        CORE.stream()
            .filter(type -> !type.getPackageName().startsWith("org.hatstand.internal.model."))
            .flatMap(type -> type.getInstanceofChecks().stream())
            .filter(
                check ->
                    check.getRawType().getPackageName().startsWith("org.hatstand.internal.model"))
            .toList());
  }

  @Test
  void everyPublicTypeOutsideInternalIsInTheManual() throws IOException {
    String manual = Files.readString(Path.of("../../docs/java.md"));
    String supported = manual.substring(manual.indexOf("## What is supported"));
    assertEquals(
        List.of(),
        CORE.stream()
            .filter(
                type -> type.isTopLevelClass() && type.getModifiers().contains(JavaModifier.PUBLIC))
            .filter(type -> !type.getPackageName().startsWith("org.hatstand.internal"))
            .map(JavaClass::getSimpleName)
            .filter(name -> !supported.contains("`" + name + "`"))
            .toList());
  }

  @Test
  void theReferenceForGeneratedModelsSharesNoCodeWithTheCore() {
    String reference = "org.hatstand.generated.reference";
    noClasses()
        .should()
        .dependOnClassesThat(
            resideInAPackage("org.hatstand..").and(resideOutsideOfPackage(reference)))
        .check(new ClassFileImporter().importPackages(reference));
  }
}
