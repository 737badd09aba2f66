package org.hatstand.internal.text;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;

class FormulaTextTest {
  @Test
  void anEventStudyHasAReferencePeriod() {
    assertEquals(
        List.of("period:treat", "since", "year:dose", "sunab(start,year)"),
        FormulaText.eventStudies(
            "y ~ x + i(period, treat, 5) + i(since, ref = c(-1, -99)) + i(year, dose, ref = 2000)"
                + " + sunab(start, year) | id"));
  }

  @Test
  void periodDummiesAndOtherFactorsAreNone() {
    assertEquals(
        List.of(),
        FormulaText.eventStudies(
            "y ~ i(year, ref = 2000) + i(year, size) + i(region, x, ref = 'North') + i(a):i(b,"
                + " -1)"));
  }
}
