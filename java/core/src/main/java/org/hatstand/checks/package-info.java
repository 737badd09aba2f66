/** The results of checking the model itself. */
package org.hatstand.checks;
