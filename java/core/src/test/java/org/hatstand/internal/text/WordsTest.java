package org.hatstand.internal.text;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Locale;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WordsTest {
  @Test
  void aRoundedNumberReadsBackAsTheSameDigits() {
    Random random = new Random(1);
    for (int k = 0; k < 2000; k++) {
      double value = random.nextGaussian() * Math.pow(10, random.nextInt(-300, 300));
      assertEquals(
          Double.parseDouble(String.format(Locale.ROOT, "%.5e", value)),
          Double.parseDouble(Words.number(value)));
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.0499, 0.04999, 0.049999, 0.050001, 0.0501, 0.0549})
  void aRoundedPValueStaysOnItsSideOfAlpha(double p) {
    double shown = Double.parseDouble(Words.pBeside(p, 0.05).substring("p = ".length()));
    assertEquals(Double.compare(p, 0.05), Double.compare(shown, 0.05));
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 999, 1000, 123_456, 1_234_567_890_123L})
  void countsAreGroupedInThousands(long count) {
    assertEquals(String.format(Locale.US, "%,d rows", count), Words.count(count, "row"));
  }

  @Test
  void labelsThatDifferOnlyInTheMiddleStayApartWhenShortened() {
    List<String> labels =
        List.of(
            "a".repeat(60) + "north" + "z".repeat(60), "a".repeat(60) + "south" + "z".repeat(60));
    List<String> shown = Words.shortenApart(labels, 30);
    assertTrue(shown.get(0).contains("north") && shown.get(1).contains("south"), shown::toString);
    assertTrue(shown.stream().allMatch(label -> label.length() <= 30), shown::toString);
  }

  @Test
  void onlyANameThatIsNearIsSuggested() {
    List<String> names = List.of("weights", "offset");
    assertTrue(Choices.instead("Wieghts", names).contains("Did you mean 'weights'?"));
    assertFalse(Choices.instead("cluster", names).contains("Did you mean"));
  }
}
