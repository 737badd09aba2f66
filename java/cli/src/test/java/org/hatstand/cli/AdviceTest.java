package org.hatstand.cli;

import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.flags;
import static org.hatstand.cli.Readings.ofY;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each test meets one of the reader's refusals, and then does what it says. */
class AdviceTest {
  @Test
  void aWordAmongNumbersCanBeMissingOrALevel() {
    String file = "y,my x\n1,1\n3,1\n5,lost\n9,lost\n4,2\n";
    Exit.on(file, "y ~ `my x`").isRefused("--na", "factor(`my x`)");
    assertEquals(7, Exit.on(file, "y ~ factor(`my x`)", flags()).numbers("fitted")[2], 1e-12);
    assertEquals(
        "missing", Exit.on(file, "y ~ `my x`", flags("--na", "lost")).column("status").get(2));
  }

  @Test
  void datesCanBeLevels() {
    String file = "y,d\n1,01/01/2024\n3,01/01/2024\n5,01/02/2024\n9,01/02/2024\n";
    Exit.on(file, "y ~ d").isRefused("factor(d)");
    assertEquals(7, Exit.on(file, "y ~ factor(d)", flags()).numbers("fitted")[2], 1e-12);
  }

  @Test
  void aFootnoteCanBecomeAComment() {
    for (String note : List.of("us", "us, them, others", "One\nTwo, b, c\nThree, b, c")) {
      ofY("y,x\n1,1\n3,2\n" + note).isRefused("Line 4", "#");
      assertResponse(ofY("y,x\n1,1\n3,2\n# " + note.replace("\n", "\n# ")), 1, 3);
    }
  }

  @Test
  void repeatedNamesCanBeNumbered() {
    String file = "Sales\nx,x,y\n1,5,1\n2,3,3\n3,4,2\n";
    Exit.on(file, "x ~ y").isRefused("x.1, x.2");
    assertResponse(Exit.on(file, "x.2 ~ y", flags()), 5, 3, 4);
  }

  @Test
  void anIdentifierCanBeTheLabel() {
    String file =
        IntStream.range(0, 2100)
            .mapToObj(i -> "id" + i + "," + i)
            .collect(Collectors.joining("\n", "name,y\n", ""));
    Exit.on(file, "y ~ .").isRefused("--id");
    assertResponse(
        Exit.on(file, "y ~ .", flags("--id", "name")),
        IntStream.range(0, 2100).asDoubleStream().toArray());
  }

  @Test
  void anEncodingCanBeNamed() {
    byte[] file = ("\u4e2d".repeat(200) + ",y\n1,1\n2,3\n").getBytes(StandardCharsets.UTF_16LE);
    ofY(file).isRefused("--encoding");
    assertResponse(ofY(file, "--encoding", "UTF-16LE"), 1, 3);
  }
}
