package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;

/** Combinations, joint tests and groups by name. The figures are from R's lm and anova. */
class QuestionsTest {
  private static final String DATA =
      """
      y,x,f,town
      1,1,a,"Ash, North"
      3,2,b,"Ash, North"
      2,3,c,"Ash, North"
      6,4,a,Elm
      4,5,b,Elm
      9,6,c,Elm
      7,7,a,Oak
      12,8,b,Oak
      10,9,c,Oak
      """;

  @Test
  void aJointTestTakesATermOrAListOfCoefficients() {
    for (String joint : List.of("f", "fb, fc", "fb = fc,`fc`")) {
      Exit.on(DATA, "y ~ x + f", "--joint", joint, "--format", "csv")
          .says(",0.929748", ",0.0739130", ",2.0\n");
    }
    Exit.on(DATA, "y ~ x + f", "--joint", "f").says("Deleting each row", "joint test", "0.93");
  }

  @Test
  void aCombinationIsATermAndAFaultInItIsPointedAt() {
    Exit table = Exit.on(DATA, "y ~ x + f", "--term", "x + fb = 1,x", "--table", "stability");
    assertEquals(List.of("x + fb = 1", "x"), table.column("term"));
    assertEquals(2.0 / 3, table.numbers("estimate")[0], 1e-12);
    Exit.on(DATA, "y ~ x + f", "--term", "x + fd").isRefused("at character 5", "'fd'");
  }

  @Test
  void aGroupIsLeftOutByItsNameWhichMayHoldAComma() {
    for (String by : List.of("--cluster", "--group")) {
      Exit table =
          Exit.on(
              DATA, "y ~ x + f", by, "town", "--without-group", "Ash, North", "--table", "without");
      assertEquals(10.0 / 9, table.numbers("estimate_without")[1], 1e-12);
    }
    Exit.on(DATA, "y ~ x", "--without-group", "Elm").isRefused("no clusters", "--group");
    Exit.on(DATA, "y ~ x | town", "--without-group", "Elk").isRefused("no town 'Elk'", "'Elm'");
  }
}
