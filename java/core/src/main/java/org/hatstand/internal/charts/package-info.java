/** The plots. Nothing here refits. */
package org.hatstand.internal.charts;
