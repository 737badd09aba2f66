package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import org.hatstand.Flat;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import picocli.CommandLine;

/** The entry point: parses arguments, and turns failures into messages and exit codes. */
public final class Main {
  private Main() {}

  /** Runs the command line. */
  public static void main(String[] args) {
    Locale.setDefault(Locale.ROOT);
    PrintStream err = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
    if (Boolean.getBoolean("hatstand.encodedArguments")) {
      Arrays.setAll(args, k -> URLDecoder.decode(args[k], UTF_8));
    }
    System.exit(run(args, System.in, new FileOutputStream(FileDescriptor.out), err));
  }

  /** Runs one command on these streams, and returns its exit code. */
  public static int run(String[] args, InputStream in, OutputStream out, PrintStream err) {
    Arguments arguments = new Arguments();
    CommandLine parser =
        new CommandLine(arguments)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true);
    try {
      parser.parseArgs(args);
      if (arguments.help) {
        out.write(
            (parser.getUsageMessage(CommandLine.Help.Ansi.OFF) + Arguments.catalogue())
                .getBytes(UTF_8));
      } else if (arguments.version) {
        String version = "hatstand " + Main.class.getPackage().getImplementationVersion();
        out.write(
            (version
                    + ", Java "
                    + System.getProperty("java.version")
                    + ", "
                    + Flat.kernel()
                    + " kernel, "
                    + Words.count(arguments.threads(), "thread")
                    + "\n")
                .getBytes(UTF_8));
      } else {
        new Run(arguments, err).execute(in, out);
      }
      return 0;
    } catch (CommandLine.ParameterException e) {
      return fail(
          err,
          2,
          e.getMessage() + "\nUsage: hatstand FILE \"y ~ a + b\" [OPTIONS]. See hatstand --help.");
    } catch (InputException e) {
      return fail(err, 1, e.getMessage());
    } catch (IOException | UncheckedIOException e) {
      // Whoever closed the pipe, such as head, has all that it wants.
      return String.valueOf(e.getMessage())
              .matches("(?s).*(Broken pipe|pipe is being closed|pipe has been ended).*")
          ? 0
          : fail(err, 3, e.getMessage());
    } catch (OutOfMemoryError e) {
      return fail(err, 3, "Java ran out of memory. " + Limits.MORE_HEAP);
    } catch (RuntimeException e) {
      e.printStackTrace(err);
      return fail(err, 70, "This is a bug in Hatstand.");
    }
  }

  private static int fail(PrintStream err, int code, String message) {
    err.println(
        "hatstand: " + message.lines().map(Words::printable).collect(Collectors.joining("\n")));
    return code;
  }
}
