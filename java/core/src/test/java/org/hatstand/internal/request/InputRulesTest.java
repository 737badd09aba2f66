package org.hatstand.internal.request;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.hatstand.Flat;
import org.hatstand.FlatAnswer;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InputRulesTest {
  private static final String TEXT =
      "query check_text column dose row 7 word n/a as_factor C(dose)";

  private static FlatAnswer ask(String settings) {
    return Flat.ask(
        settings.split(" ", -1),
        new String[] {"x", "y"},
        new double[][] {{1, 2, 3, 4, 5, 6}, {0, 1, 0, 1, 1, 0}});
  }

  @Test
  void theSecondOfTwoCategoriesIsTheSuccess() {
    FlatAnswer answer = ask("query remarks family binomial response_level no response_level yes");
    assertEquals("The model is of the chance that y is 'yes'.", answer.texts("notices", "text")[0]);
  }

  @Test
  void textThatIsNotMostlyNumbersIsAFactor() {
    assertEquals(0, ask(TEXT + " numbers 3 words 3").tables().length);
  }

  @ParameterizedTest
  @CsvSource({
    "query model family binomial response_level a, needs two categories",
    "query model family quasibinomial response_level a response_level b response_level c, needs"
        + " two",
    "query model family poisson response_level a response_level b, must be numeric",
    "query check_factor column g level a, g has only the value 'a'",
    TEXT + " numbers 4 words 3, row 7 has 'n/a'",
    "query report file unwritten.html prove true, prove needs fragility"
  })
  void whatBreaksARuleIsRefusedWithItsCause(String settings, String cause) {
    String said = assertThrows(InputException.class, () -> ask(settings)).getMessage();
    assertTrue(said.contains(cause), said);
  }
}
