package org.hatstand;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.step.StepRows;
import org.junit.jupiter.api.Test;

/** The structure that docs/internals/architecture.md describes. */
class ArchitectureTest {
  private static final String MODELS = "org.hatstand.internal.model..";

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
          "request step",
          "model",
          "covariance hypothesis",
          "specification formulas",
          "measures",
          "rules",
          "subsets proof",
          "stability",
          "checks",
          "document",
          "findings",
          "summary",
          "charts robustness",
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
  void noPackagesFormACircleInsideInternal() {
    slices().matching("org.hatstand.internal.(**)").should().beFreeOfCycles().check(CORE);
  }

  @Test
  void aKindOfModelOrStepIsNamedOnlyWhereOneIsChosen() {
    noClasses()
        .that()
        .resideOutsideOfPackage(MODELS)
        .and()
        .haveNameNotMatching(".*\\.Models")
        .should()
        .dependOnClassesThat(
            resideInAPackage("org.hatstand.internal.model.*..")
                .or(belongToAnyOf(LinearStep.class, StepEstimate.class)))
        .check(CORE);
  }

  @Test
  void nothingOutsideTheModelsTestsAModelsClass() {
    assertEquals(
        List.of(),
        CORE.that(resideOutsideOfPackage(MODELS)).stream()
            .flatMap(type -> type.getInstanceofChecks().stream())
            .filter(
                check ->
                    check
                        .getRawType()
                        .getPackageName()
                        .matches("org\\.hatstand\\.internal\\.(model|step).*"))
            .toList());
  }

  /** A facet is there to be used. Whether it is present decides only what is offered or refused. */
  @Test
  void nothingOutsideTheModelsTurnsAFacetOrAModelsNameIntoAFlag() throws IOException {
    Pattern flag =
        Pattern.compile(
            "facet\\(\\w+\\.class\\)\\.is(Present|Empty)|[mM]odel(\\(\\))?\\.(kind\\(\\)\\.|getClass)|([eE]stimate(\\(\\))?|fit)\\.getClass");
    try (Stream<Path> files = Files.walk(Path.of(".."))) {
      List<Path> sources =
          files
              .filter(
                  file ->
                      file.toString()
                          .replace('\\', '/')
                          .matches(".*/src/main/(?!.*/internal/model/).*\\.java"))
              .toList();
      assertTrue(sources.size() > 100);
      for (Path file : sources) {
        assertFalse(
            flag.matcher(Files.readString(file).replaceAll("\\s", "")).find(), file.toString());
      }
    }
    noClasses()
        .that()
        .resideOutsideOfPackage(MODELS)
        .and()
        .haveNameNotMatching(".*\\.(Study|Measure)")
        .should()
        .callMethod(Facets.class, "hasAll", Collection.class)
        .check(CORE);
  }

  @Test
  void noFacetIsAMereMark() {
    for (Class<?> facet : Facet.class.getClasses()) {
      assertTrue(facet.getDeclaredMethods().length > 0, facet.getName());
    }
  }

  @Test
  void anEstimateIsSmallAndNeitherItNorAFacetReturnsWords() {
    assertTrue(Estimate.class.getMethods().length <= 16);
    assertEquals(
        List.of(),
        Stream.concat(
                Stream.of(Estimate.class),
                Arrays.stream(Facet.class.getClasses()).filter(Facet.class::isAssignableFrom))
            .flatMap(type -> Arrays.stream(type.getDeclaredMethods()))
            .filter(method -> !method.getName().equals("toString"))
            .filter(method -> method.getGenericReturnType().getTypeName().matches(".*String>?"))
            .toList());
  }

  @Test
  void oneEvaluatorFillsEveryModelsRows() {
    assertTrue(Modifier.isFinal(RowEffects.class.getModifiers() & StepRows.class.getModifiers()));
    noClasses()
        .that()
        .resideInAPackage(MODELS)
        .should()
        .callMethod(Solution.class, "tiledWhitening")
        .check(CORE);
  }

  @Test
  void wordsChartsAndReportsNeverRefit() {
    assertEquals(
        List.of(),
        CORE.stream()
            .filter(
                type ->
                    type.getPackageName()
                        .matches(".*\\.internal\\.(document|summary|charts|report)"))
            .flatMap(type -> type.getCodeUnitAccessesFromSelf().stream())
            .map(call -> call.getTargetOwner().getSimpleName() + "." + call.getName())
            .filter(
                call ->
                    call.matches(
                        "Analysis\\.(.*[wW]ithout|rescan|refits|scanning)|Model\\.fit|(Refits|Refitter|Approximation|GroupFits)\\..*|Comparison\\.of"))
            .toList());
  }

  @Test
  void everyPublicTypeOutsideInternalIsInTheManual() throws IOException {
    String manual = Files.readString(Path.of("../../docs/reference/java.md"));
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
