<?xml version="1.0" encoding="UTF-8"?>
<quiz><question type="category"><category><text>$course$/top/1. Distance across an obstacle</text></category></question><question type="cloze"><name><text>1. Distance across an obstacle – 0101 Student A</text></name><questiontext format="html"><text>&lt;h2&gt;Observations&lt;/h2&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;value&lt;/th&gt;&lt;th&gt;true error&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(a\)&lt;/td&gt;&lt;td&gt;\(47.00\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(-4\,\mathrm{cm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(b\)&lt;/td&gt;&lt;td&gt;\(51.00\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(-7\,\mathrm{cm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(\alpha\)&lt;/td&gt;&lt;td&gt;\(46^\circ\)&lt;/td&gt;&lt;td&gt;\(-3.8&amp;#x27;\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;p&gt;Wanted: \(D\).&lt;/p&gt;
&lt;p&gt;Enter numbers only, in the unit that follows each box, with a decimal point.&lt;/p&gt;
&lt;p&gt;\(D =\) {1:NUMERICAL:=38.4683:0.0015~%0%82.9570:0.0015#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 3)&lt;/p&gt;
&lt;p&gt;\(\Delta D =\) {1:NUMERICAL:=-94.97:0.95~%0%94.97:0.95#Look for this slip: a wrong sign.~%0%-122.27:0.95#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%-170372.26:0.95#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%-4592.18:0.95#Look for this slip: millimetres or centimetres mixed up with metres.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(\bar D =\) {1:NUMERICAL:=38.3733:0.0015~%0%82.8347:0.0015#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%-131.9040:0.0015#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%33.8761:0.0015#Look for this slip: millimetres or centimetres mixed up with metres.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 3)&lt;/p&gt;</text></questiontext><generalfeedback format="html"><text>&lt;h2&gt;1. The observations and their true errors&lt;/h2&gt;
&lt;p&gt;The observations form one vector, with \(n = 3\). Angles enter the calculation in radians.&lt;/p&gt;
&lt;p&gt;\[\mathbf{x} = \begin{bmatrix} a \\ b \\ \alpha \end{bmatrix} = \begin{bmatrix} 47.00\,\mathrm{m} \\ 51.00\,\mathrm{m} \\ 46^\circ \end{bmatrix} = \begin{bmatrix} 47.00\,\mathrm{m} \\ 51.00\,\mathrm{m} \\ 0.8028515 \end{bmatrix} \qquad (1.1)\]&lt;/p&gt;
&lt;p&gt;A true error is the true value minus the measured one:&lt;/p&gt;
&lt;p&gt;\[\Delta\mathbf{x} = \begin{bmatrix} \Delta a \\ \Delta b \\ \Delta\alpha \end{bmatrix} = \begin{bmatrix} -4\,\mathrm{cm} \\ -7\,\mathrm{cm} \\ -3.8&amp;#x27; \end{bmatrix} = \begin{bmatrix} -0.04\,\mathrm{m} \\ -0.07\,\mathrm{m} \\ -0.001105 \end{bmatrix} \qquad (1.2)\]&lt;/p&gt;
&lt;h2&gt;2. The unknowns&lt;/h2&gt;
&lt;p&gt;The wanted quantities form the vector of unknowns, with \(m = 1\):&lt;/p&gt;
&lt;p&gt;\[\mathbf{y} = \begin{bmatrix} D \end{bmatrix} \qquad (1.3)\]&lt;/p&gt;
&lt;h2&gt;3. The relations&lt;/h2&gt;
&lt;p&gt;Each unknown is a function of the observations:&lt;/p&gt;
&lt;p&gt;\[D = \sqrt{a^2 + b^2 - 2 a b \cos\alpha} \qquad (1.4)\]&lt;/p&gt;
&lt;h2&gt;4. Approximate values of the unknowns&lt;/h2&gt;
&lt;p&gt;Putting the measured values (1.1) into (1.4) gives:&lt;/p&gt;
&lt;p&gt;\[D = \sqrt{a^2 + b^2 - 2 a b \cos\alpha} = 38.468\,\mathrm{m} \qquad (1.5)\]&lt;/p&gt;
&lt;h2&gt;5. Partial derivatives and the Jacobian matrix&lt;/h2&gt;
&lt;p&gt;At the measured values, the partial derivatives are:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\frac{\partial D}{\partial a} &amp;amp;= \frac{a - b \cos\alpha}{D} = 0.30083 \\
\frac{\partial D}{\partial b} &amp;amp;= \frac{b - a \cos\alpha}{D} = 0.47704 \\
\frac{\partial D}{\partial\alpha} &amp;amp;= \frac{a b \sin\alpha}{D} = 44.823\,\mathrm{m}
\end{aligned} \qquad (1.6)\]&lt;/p&gt;
&lt;p&gt;The Jacobian matrix has a row for each unknown and a column for each observation, so its size is \(1 \times 3\):&lt;/p&gt;
&lt;p&gt;\[\mathbf{J} = \begin{bmatrix} \frac{\partial D}{\partial a} &amp;amp; \frac{\partial D}{\partial b} &amp;amp; \frac{\partial D}{\partial\alpha} \end{bmatrix} = \begin{bmatrix} 0.30083 &amp;amp; 0.47704 &amp;amp; 44.823\,\mathrm{m} \end{bmatrix} \qquad (1.7)\]&lt;/p&gt;
&lt;h2&gt;6. True errors of the unknowns, and the contributions to them&lt;/h2&gt;
&lt;p&gt;The Jacobian matrix carries the true errors (1.2) over to the unknowns:&lt;/p&gt;
&lt;p&gt;\[\Delta\mathbf{y} = \begin{bmatrix} \Delta D \end{bmatrix} = \mathbf{J}\,\Delta\mathbf{x} = \begin{bmatrix} -95.0\,\mathrm{mm} \end{bmatrix} \qquad (1.8)\]&lt;/p&gt;
&lt;p&gt;Each observation contributes its true error times the derivative by it:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\Delta_a D &amp;amp;= \frac{\partial D}{\partial a}\,\Delta a = -12.0\,\mathrm{mm} \\
\Delta_b D &amp;amp;= \frac{\partial D}{\partial b}\,\Delta b = -33.4\,\mathrm{mm} \\
\Delta_\alpha D &amp;amp;= \frac{\partial D}{\partial\alpha}\,\Delta\alpha = -49.5\,\mathrm{mm} \\
\Delta D &amp;amp;= \Delta_a D + \Delta_b D + \Delta_\alpha D = -95.0\,\mathrm{mm}
\end{aligned} \qquad (1.9)\]&lt;/p&gt;
&lt;h2&gt;7. True values of the unknowns&lt;/h2&gt;
&lt;p&gt;Adding the true errors (1.8) to the approximate values (1.5) gives:&lt;/p&gt;
&lt;p&gt;\[\bar D = D + \Delta D = 38.373\,\mathrm{m} \qquad (1.10)\]&lt;/p&gt;
&lt;h2&gt;Exact check&lt;/h2&gt;
&lt;p&gt;The values (1.10) rest on a linearisation. Putting the true observations straight into the relations gives the exact ones; the linearisation error is exact minus linearised.&lt;/p&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;linearised&lt;/th&gt;&lt;th&gt;exact&lt;/th&gt;&lt;th&gt;linearisation error&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(\bar D\)&lt;/td&gt;&lt;td&gt;\(38.37330\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(38.37335\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(0.053\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;</text></generalfeedback></question><question type="cloze"><name><text>1. Distance across an obstacle – 0102 Student B</text></name><questiontext format="html"><text>&lt;h2&gt;Observations&lt;/h2&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;value&lt;/th&gt;&lt;th&gt;true error&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(a\)&lt;/td&gt;&lt;td&gt;\(46.00\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(-3\,\mathrm{cm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(b\)&lt;/td&gt;&lt;td&gt;\(61.00\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(-8\,\mathrm{cm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(\alpha\)&lt;/td&gt;&lt;td&gt;\(39^\circ\)&lt;/td&gt;&lt;td&gt;\(3.3&amp;#x27;\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;p&gt;Wanted: \(D\).&lt;/p&gt;
&lt;p&gt;Enter numbers only, in the unit that follows each box, with a decimal point.&lt;/p&gt;
&lt;p&gt;\(D =\) {1:NUMERICAL:=38.4143:0.0015~%0%65.8832:0.0015#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 3)&lt;/p&gt;
&lt;p&gt;\(\Delta D =\) {1:NUMERICAL:=-7.36:0.15~%0%7.36:0.15#Look for this slip: a wrong sign.~%0%-33.31:0.15#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%151646.81:0.15#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%-5104.81:0.15#Look for this slip: millimetres or centimetres mixed up with metres.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(\bar D =\) {1:NUMERICAL:=38.4069:0.0015~%0%65.8499:0.0015#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%190.0611:0.0015#Look for this slip: degrees, minutes, seconds or gon mixed up with radians.~%0%33.3095:0.0015#Look for this slip: millimetres or centimetres mixed up with metres.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 3)&lt;/p&gt;</text></questiontext><generalfeedback format="html"><text>&lt;h2&gt;1. The observations and their true errors&lt;/h2&gt;
&lt;p&gt;The observations form one vector, with \(n = 3\). Angles enter the calculation in radians.&lt;/p&gt;
&lt;p&gt;\[\mathbf{x} = \begin{bmatrix} a \\ b \\ \alpha \end{bmatrix} = \begin{bmatrix} 46.00\,\mathrm{m} \\ 61.00\,\mathrm{m} \\ 39^\circ \end{bmatrix} = \begin{bmatrix} 46.00\,\mathrm{m} \\ 61.00\,\mathrm{m} \\ 0.6806784 \end{bmatrix} \qquad (1.1)\]&lt;/p&gt;
&lt;p&gt;A true error is the true value minus the measured one:&lt;/p&gt;
&lt;p&gt;\[\Delta\mathbf{x} = \begin{bmatrix} \Delta a \\ \Delta b \\ \Delta\alpha \end{bmatrix} = \begin{bmatrix} -3\,\mathrm{cm} \\ -8\,\mathrm{cm} \\ 3.3&amp;#x27; \end{bmatrix} = \begin{bmatrix} -0.03\,\mathrm{m} \\ -0.08\,\mathrm{m} \\ 9.599 \times 10^{-4} \end{bmatrix} \qquad (1.2)\]&lt;/p&gt;
&lt;h2&gt;2. The unknowns&lt;/h2&gt;
&lt;p&gt;The wanted quantities form the vector of unknowns, with \(m = 1\):&lt;/p&gt;
&lt;p&gt;\[\mathbf{y} = \begin{bmatrix} D \end{bmatrix} \qquad (1.3)\]&lt;/p&gt;
&lt;h2&gt;3. The relations&lt;/h2&gt;
&lt;p&gt;Each unknown is a function of the observations:&lt;/p&gt;
&lt;p&gt;\[D = \sqrt{a^2 + b^2 - 2 a b \cos\alpha} \qquad (1.4)\]&lt;/p&gt;
&lt;h2&gt;4. Approximate values of the unknowns&lt;/h2&gt;
&lt;p&gt;Putting the measured values (1.1) into (1.4) gives:&lt;/p&gt;
&lt;p&gt;\[D = \sqrt{a^2 + b^2 - 2 a b \cos\alpha} = 38.414\,\mathrm{m} \qquad (1.5)\]&lt;/p&gt;
&lt;h2&gt;5. Partial derivatives and the Jacobian matrix&lt;/h2&gt;
&lt;p&gt;At the measured values, the partial derivatives are:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\frac{\partial D}{\partial a} &amp;amp;= \frac{a - b \cos\alpha}{D} = -0.036598 \\
\frac{\partial D}{\partial b} &amp;amp;= \frac{b - a \cos\alpha}{D} = 0.65734 \\
\frac{\partial D}{\partial\alpha} &amp;amp;= \frac{a b \sin\alpha}{D} = 45.969\,\mathrm{m}
\end{aligned} \qquad (1.6)\]&lt;/p&gt;
&lt;p&gt;The Jacobian matrix has a row for each unknown and a column for each observation, so its size is \(1 \times 3\):&lt;/p&gt;
&lt;p&gt;\[\mathbf{J} = \begin{bmatrix} \frac{\partial D}{\partial a} &amp;amp; \frac{\partial D}{\partial b} &amp;amp; \frac{\partial D}{\partial\alpha} \end{bmatrix} = \begin{bmatrix} -0.036598 &amp;amp; 0.65734 &amp;amp; 45.969\,\mathrm{m} \end{bmatrix} \qquad (1.7)\]&lt;/p&gt;
&lt;h2&gt;6. True errors of the unknowns, and the contributions to them&lt;/h2&gt;
&lt;p&gt;The Jacobian matrix carries the true errors (1.2) over to the unknowns:&lt;/p&gt;
&lt;p&gt;\[\Delta\mathbf{y} = \begin{bmatrix} \Delta D \end{bmatrix} = \mathbf{J}\,\Delta\mathbf{x} = \begin{bmatrix} -7.4\,\mathrm{mm} \end{bmatrix} \qquad (1.8)\]&lt;/p&gt;
&lt;p&gt;Each observation contributes its true error times the derivative by it:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\Delta_a D &amp;amp;= \frac{\partial D}{\partial a}\,\Delta a = 1.1\,\mathrm{mm} \\
\Delta_b D &amp;amp;= \frac{\partial D}{\partial b}\,\Delta b = -52.6\,\mathrm{mm} \\
\Delta_\alpha D &amp;amp;= \frac{\partial D}{\partial\alpha}\,\Delta\alpha = 44.1\,\mathrm{mm} \\
\Delta D &amp;amp;= \Delta_a D + \Delta_b D + \Delta_\alpha D = -7.4\,\mathrm{mm}
\end{aligned} \qquad (1.9)\]&lt;/p&gt;
&lt;h2&gt;7. True values of the unknowns&lt;/h2&gt;
&lt;p&gt;Adding the true errors (1.8) to the approximate values (1.5) gives:&lt;/p&gt;
&lt;p&gt;\[\bar D = D + \Delta D = 38.407\,\mathrm{m} \qquad (1.10)\]&lt;/p&gt;
&lt;h2&gt;Exact check&lt;/h2&gt;
&lt;p&gt;The values (1.10) rest on a linearisation. Putting the true observations straight into the relations gives the exact ones; the linearisation error is exact minus linearised.&lt;/p&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;linearised&lt;/th&gt;&lt;th&gt;exact&lt;/th&gt;&lt;th&gt;linearisation error&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(\bar D\)&lt;/td&gt;&lt;td&gt;\(38.40692\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(38.40690\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(-0.015\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;</text></generalfeedback></question><question type="category"><category><text>$course$/top/2. A levelling loop</text></category></question><question type="cloze"><name><text>2. A levelling loop – 0101 Student A</text></name><questiontext format="html"><text>&lt;h2&gt;Observations&lt;/h2&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;value&lt;/th&gt;&lt;th&gt;standard deviation&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(h_1\)&lt;/td&gt;&lt;td&gt;\(2.403\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(2\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_2\)&lt;/td&gt;&lt;td&gt;\(0.798\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(3\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_3\)&lt;/td&gt;&lt;td&gt;\(-3.157\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(4\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;p&gt;Enter numbers only, in the unit that follows each box, with a decimal point.&lt;/p&gt;
&lt;p&gt;\(v_{h_1} =\) {1:NUMERICAL:=-6.07:0.15~%0%6.07:0.15#Look for this slip: a wrong sign.~%0%-9.78:0.15#Look for this slip: a standard deviation that was not squared.~%0%-25.97:0.15#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(v_{h_2} =\) {1:NUMERICAL:=-13.66:0.15~%0%13.66:0.15#Look for this slip: a wrong sign.~%0%-14.67:0.15#Look for this slip: a standard deviation that was not squared.~%0%-11.54:0.15#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(v_{h_3} =\) {1:NUMERICAL:=-24.28:0.24~%0%24.28:0.24#Look for this slip: a wrong sign.~%0%-19.56:0.24#Look for this slip: a standard deviation that was not squared.~%0%-6.49:0.24#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(\hat h_1 =\) {1:NUMERICAL:=2.39693:0.00121~%0%2.39322:0.00121#Look for this slip: a standard deviation that was not squared.~%0%2.37703:0.00121#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 3)&lt;/p&gt;
&lt;p&gt;\(\hat h_2 =\) {1:NUMERICAL:=0.78434:0.00121~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 3)&lt;/p&gt;
&lt;p&gt;\(\hat h_3 =\) {1:NUMERICAL:=-3.18128:0.00121~%0%-3.17656:0.00121#Look for this slip: a standard deviation that was not squared.~%0%-3.16349:0.00121#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 3)&lt;/p&gt;</text></questiontext><generalfeedback format="html"><text>&lt;p&gt;&lt;strong&gt;Note.&lt;/strong&gt; A blunder of \(40.0\,\mathrm{mm}\) was planted in \(h_3\).&lt;/p&gt;
&lt;h2&gt;1. The observations and their cofactors&lt;/h2&gt;
&lt;p&gt;The number of observations is \(n = 3\), of which \(n_0 = 2\) would be enough, so the redundancy is \(r = n - n_0 = 1\).&lt;/p&gt;
&lt;p&gt;\[\mathbf{l} = \begin{bmatrix} h_1 \\ h_2 \\ h_3 \end{bmatrix} = \begin{bmatrix} 2.403\,\mathrm{m} \\ 0.798\,\mathrm{m} \\ -3.157\,\mathrm{m} \end{bmatrix} \qquad (2.1)\]&lt;/p&gt;
&lt;p&gt;The observations are uncorrelated, and their standard deviations are:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\sigma_{h_1} &amp;amp;= 2\,\mathrm{mm} &amp;amp;\qquad \sigma_{h_2} &amp;amp;= 3\,\mathrm{mm} &amp;amp;\qquad \sigma_{h_3} &amp;amp;= 4\,\mathrm{mm}
\end{aligned} \qquad (2.2)\]&lt;/p&gt;
&lt;p&gt;They make up the covariance matrix:&lt;/p&gt;
&lt;p&gt;\[\boldsymbol{\Sigma} = \begin{bmatrix} \sigma_{h_1}^2 &amp;amp; 0 &amp;amp; 0 \\ 0 &amp;amp; \sigma_{h_2}^2 &amp;amp; 0 \\ 0 &amp;amp; 0 &amp;amp; \sigma_{h_3}^2 \end{bmatrix} = \begin{bmatrix} 4 \times 10^{-6}\,\mathrm{m}^2 &amp;amp; 0 &amp;amp; 0 \\ 0 &amp;amp; 9 \times 10^{-6}\,\mathrm{m}^2 &amp;amp; 0 \\ 0 &amp;amp; 0 &amp;amp; 1.6 \times 10^{-5}\,\mathrm{m}^2 \end{bmatrix} \qquad (2.3)\]&lt;/p&gt;
&lt;p&gt;The smallest variance is chosen as the a-priori reference variance:&lt;/p&gt;
&lt;p&gt;\[\sigma_0^2 = 4 \times 10^{-6}\,\mathrm{m}^2 \qquad (2.4)\]&lt;/p&gt;
&lt;p&gt;\[\mathbf{Q} = \frac{1}{\sigma_0^2} \boldsymbol{\Sigma} = \begin{bmatrix} 1 &amp;amp; 0 &amp;amp; 0 \\ 0 &amp;amp; 2.25 &amp;amp; 0 \\ 0 &amp;amp; 0 &amp;amp; 4 \end{bmatrix} \qquad (2.5)\]&lt;/p&gt;
&lt;h2&gt;2. The condition equations&lt;/h2&gt;
&lt;p&gt;Each redundant observation gives one condition that the adjusted observations must meet:&lt;/p&gt;
&lt;p&gt;\[F \equiv \hat h_1 + \hat h_2 + \hat h_3 = 0 \qquad (2.6)\]&lt;/p&gt;
&lt;h2&gt;3. Linearisation&lt;/h2&gt;
&lt;p&gt;Linearised, the equations (2.6) read \(\mathbf{A}\,\mathbf{v} = \mathbf{f}\). The matrix of the derivatives by the observations has the size \(1 \times 3\):&lt;/p&gt;
&lt;p&gt;\[\mathbf{A} = \begin{bmatrix} \frac{\partial F}{\partial h_1} &amp;amp; \frac{\partial F}{\partial h_2} &amp;amp; \frac{\partial F}{\partial h_3} \end{bmatrix} = \begin{bmatrix} 1 &amp;amp; 1 &amp;amp; 1 \end{bmatrix} \qquad (2.7)\]&lt;/p&gt;
&lt;p&gt;The right side holds the misclosures before the adjustment, with the opposite sign:&lt;/p&gt;
&lt;p&gt;\[\mathbf{f} = \begin{bmatrix} -(h_1 + h_2 + h_3) \end{bmatrix} = \begin{bmatrix} -0.044\,\mathrm{m} \end{bmatrix} \qquad (2.8)\]&lt;/p&gt;
&lt;h2&gt;4. Cofactors and weights of the equivalent equations&lt;/h2&gt;
&lt;p&gt;The cofactors of the observations are carried over to the equations, and the result is inverted:&lt;/p&gt;
&lt;p&gt;\[\mathbf{Q}_e = \mathbf{A}\,\mathbf{Q}\,\mathbf{A}^\mathsf{T} = \begin{bmatrix} 7.25 \end{bmatrix} \qquad (2.9)\]&lt;/p&gt;
&lt;p&gt;\[\mathbf{P}_e = \mathbf{Q}_e^{-1} = \begin{bmatrix} 0.13793 \end{bmatrix} \qquad (2.10)\]&lt;/p&gt;
&lt;h2&gt;5. The correlates&lt;/h2&gt;
&lt;p&gt;There is one correlate, or Lagrange multiplier, for each equation:&lt;/p&gt;
&lt;p&gt;\[\mathbf{k} = \mathbf{P}_e\,\mathbf{f} = \begin{bmatrix} -0.0060690 \end{bmatrix} \qquad (2.11)\]&lt;/p&gt;
&lt;h2&gt;6. The residuals&lt;/h2&gt;
&lt;p&gt;The correlates (2.11) give the residuals, that is, the corrections to the observations:&lt;/p&gt;
&lt;p&gt;\[\mathbf{v} = \mathbf{Q}\,\mathbf{A}^\mathsf{T}\,\mathbf{k} = \begin{bmatrix} v_{h_1} \\ v_{h_2} \\ v_{h_3} \end{bmatrix} = \begin{bmatrix} -6.1\,\mathrm{mm} \\ -13.7\,\mathrm{mm} \\ -24.3\,\mathrm{mm} \end{bmatrix} \qquad (2.12)\]&lt;/p&gt;
&lt;h2&gt;7. The adjusted observations&lt;/h2&gt;
&lt;p&gt;Adding the residuals (2.12) to the observations (2.1) gives:&lt;/p&gt;
&lt;p&gt;\[\hat{\mathbf{l}} = \mathbf{l} + \mathbf{v} = \begin{bmatrix} \hat h_1 \\ \hat h_2 \\ \hat h_3 \end{bmatrix} = \begin{bmatrix} 2.3969\,\mathrm{m} \\ 0.7843\,\mathrm{m} \\ -3.1813\,\mathrm{m} \end{bmatrix} \qquad (2.13)\]&lt;/p&gt;
&lt;h2&gt;8. Misclosures and further passes&lt;/h2&gt;
&lt;p&gt;With the adjusted values, the equations (2.6) leave these misclosures:&lt;/p&gt;
&lt;p&gt;\[F = \hat h_1 + \hat h_2 + \hat h_3 = 0 \qquad (2.14)\]&lt;/p&gt;
&lt;p&gt;A further pass would change nothing.&lt;/p&gt;
&lt;h2&gt;9. Precision&lt;/h2&gt;
&lt;p&gt;The residuals give the a-posteriori reference standard deviation:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v} &amp;amp;= 2.6703 \times 10^{-4}\,\mathrm{m}^2 \\
\hat\sigma_0 &amp;amp;= \sqrt{\frac{\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v}}{r}} = 0.01634\,\mathrm{m} = 16.3\,\mathrm{mm}
\end{aligned} \qquad (2.15)\]&lt;/p&gt;
&lt;p&gt;All standard deviations below rest on \(\hat\sigma_0\). The cofactors of the residuals and of the adjusted observations give their standard deviations. The redundancy numbers \(r_i\) add up to \(r\):&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\mathbf{Q}_{vv} &amp;amp;= \mathbf{Q}\,\mathbf{A}^\mathsf{T}\,\mathbf{P}_e\,\mathbf{A}\,\mathbf{Q} \\
\mathbf{Q}_{\hat l \hat l} &amp;amp;= \mathbf{Q} - \mathbf{Q}_{vv} \\
r_i &amp;amp;= (\mathbf{Q}_{vv}\,\mathbf{P})_{ii}
\end{aligned} \qquad (2.16)\]&lt;/p&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;\(v\)&lt;/th&gt;&lt;th&gt;\(\hat l\)&lt;/th&gt;&lt;th&gt;\(\sigma_{\hat l}\)&lt;/th&gt;&lt;th&gt;\(\sigma_v\)&lt;/th&gt;&lt;th&gt;\(r_i\)&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(h_1\)&lt;/td&gt;&lt;td&gt;\(-6.1\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(2.3969\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(15.2\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(6.07\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.138\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_2\)&lt;/td&gt;&lt;td&gt;\(-13.7\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.7843\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(20.4\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(13.7\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.310\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_3\)&lt;/td&gt;&lt;td&gt;\(-24.3\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(-3.1813\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(21.9\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(24.3\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.552\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;h2&gt;10. Statistical tests&lt;/h2&gt;
&lt;p&gt;The global test, at a confidence of \(95\,\%\), compares the residuals with the a-priori precision:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
T &amp;amp;= \frac{\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v}}{\sigma_0^2} = 66.76 \\
\chi^2_{r;\,0.025} &amp;amp;= 9.821 \times 10^{-4}, \qquad \chi^2_{r;\,0.975} = 5.024
\end{aligned} \qquad (2.17)\]&lt;/p&gt;
&lt;p&gt;The statistic is above the upper bound, so the test fails: there is a blunder, a fault in the model, or the standard deviations were given too small. Baarda’s \(w\) is a residual standardised with \(\sigma_0\); its critical value is \(1.960\). The smallest blunder that this test finds with a probability of \(80\,\%\) is \(\nabla\). Pope’s test needs \(r \ge 2\).&lt;/p&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;\(w\)&lt;/th&gt;&lt;th&gt;\(\nabla\)&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(h_1\)&lt;/td&gt;&lt;td&gt;\(-8.17\)&lt;/td&gt;&lt;td&gt;\(15.1\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_2\)&lt;/td&gt;&lt;td&gt;\(-8.17\)&lt;/td&gt;&lt;td&gt;\(15.1\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_3\)&lt;/td&gt;&lt;td&gt;\(-8.17\)&lt;/td&gt;&lt;td&gt;\(15.1\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;p&gt;The largest \(|w|\) is above its critical value. It is shared by \(h_1\), \(h_2\), \(h_3\), so the test cannot tell which of these has a blunder.&lt;/p&gt;</text></generalfeedback></question><question type="cloze"><name><text>2. A levelling loop – 0102 Student B</text></name><questiontext format="html"><text>&lt;h2&gt;Observations&lt;/h2&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;value&lt;/th&gt;&lt;th&gt;standard deviation&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(h_1\)&lt;/td&gt;&lt;td&gt;\(1.399\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(2\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_2\)&lt;/td&gt;&lt;td&gt;\(0.794\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(3\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_3\)&lt;/td&gt;&lt;td&gt;\(-2.161\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(4\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;p&gt;Enter numbers only, in the unit that follows each box, with a decimal point.&lt;/p&gt;
&lt;p&gt;\(v_{h_1} =\) {1:NUMERICAL:=-4.41:0.15~%0%4.41:0.15#Look for this slip: a wrong sign.~%0%-7.11:0.15#Look for this slip: a standard deviation that was not squared.~%0%-18.89:0.15#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(v_{h_2} =\) {1:NUMERICAL:=-9.93:0.15~%0%9.93:0.15#Look for this slip: a wrong sign.~%0%-10.67:0.15#Look for this slip: a standard deviation that was not squared.~%0%-8.39:0.15#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(v_{h_3} =\) {1:NUMERICAL:=-17.66:0.18~%0%17.66:0.18#Look for this slip: a wrong sign.~%0%-14.22:0.18#Look for this slip: a standard deviation that was not squared.~%0%-4.72:0.18#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{mm}\) (decimals needed: 1)&lt;/p&gt;
&lt;p&gt;\(\hat h_1 =\) {1:NUMERICAL:=1.39459:0.00088~%0%1.39189:0.00088#Look for this slip: a standard deviation that was not squared.~%0%1.38011:0.00088#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 4)&lt;/p&gt;
&lt;p&gt;\(\hat h_2 =\) {1:NUMERICAL:=0.78407:0.00088~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 4)&lt;/p&gt;
&lt;p&gt;\(\hat h_3 =\) {1:NUMERICAL:=-2.17866:0.00088~%0%-2.17522:0.00088#Look for this slip: a standard deviation that was not squared.~%0%-2.16572:0.00088#Look for this slip: weights mixed up with cofactors.~%0%999999999.999:0.0~*#Compare with the worked solution.} \(\mathrm{m}\) (decimals needed: 4)&lt;/p&gt;</text></questiontext><generalfeedback format="html"><text>&lt;p&gt;&lt;strong&gt;Note.&lt;/strong&gt; A blunder of \(36.0\,\mathrm{mm}\) was planted in \(h_3\).&lt;/p&gt;
&lt;h2&gt;1. The observations and their cofactors&lt;/h2&gt;
&lt;p&gt;The number of observations is \(n = 3\), of which \(n_0 = 2\) would be enough, so the redundancy is \(r = n - n_0 = 1\).&lt;/p&gt;
&lt;p&gt;\[\mathbf{l} = \begin{bmatrix} h_1 \\ h_2 \\ h_3 \end{bmatrix} = \begin{bmatrix} 1.399\,\mathrm{m} \\ 0.794\,\mathrm{m} \\ -2.161\,\mathrm{m} \end{bmatrix} \qquad (2.1)\]&lt;/p&gt;
&lt;p&gt;The observations are uncorrelated, and their standard deviations are:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\sigma_{h_1} &amp;amp;= 2\,\mathrm{mm} &amp;amp;\qquad \sigma_{h_2} &amp;amp;= 3\,\mathrm{mm} &amp;amp;\qquad \sigma_{h_3} &amp;amp;= 4\,\mathrm{mm}
\end{aligned} \qquad (2.2)\]&lt;/p&gt;
&lt;p&gt;They make up the covariance matrix:&lt;/p&gt;
&lt;p&gt;\[\boldsymbol{\Sigma} = \begin{bmatrix} \sigma_{h_1}^2 &amp;amp; 0 &amp;amp; 0 \\ 0 &amp;amp; \sigma_{h_2}^2 &amp;amp; 0 \\ 0 &amp;amp; 0 &amp;amp; \sigma_{h_3}^2 \end{bmatrix} = \begin{bmatrix} 4 \times 10^{-6}\,\mathrm{m}^2 &amp;amp; 0 &amp;amp; 0 \\ 0 &amp;amp; 9 \times 10^{-6}\,\mathrm{m}^2 &amp;amp; 0 \\ 0 &amp;amp; 0 &amp;amp; 1.6 \times 10^{-5}\,\mathrm{m}^2 \end{bmatrix} \qquad (2.3)\]&lt;/p&gt;
&lt;p&gt;The smallest variance is chosen as the a-priori reference variance:&lt;/p&gt;
&lt;p&gt;\[\sigma_0^2 = 4 \times 10^{-6}\,\mathrm{m}^2 \qquad (2.4)\]&lt;/p&gt;
&lt;p&gt;\[\mathbf{Q} = \frac{1}{\sigma_0^2} \boldsymbol{\Sigma} = \begin{bmatrix} 1 &amp;amp; 0 &amp;amp; 0 \\ 0 &amp;amp; 2.25 &amp;amp; 0 \\ 0 &amp;amp; 0 &amp;amp; 4 \end{bmatrix} \qquad (2.5)\]&lt;/p&gt;
&lt;h2&gt;2. The condition equations&lt;/h2&gt;
&lt;p&gt;Each redundant observation gives one condition that the adjusted observations must meet:&lt;/p&gt;
&lt;p&gt;\[F \equiv \hat h_1 + \hat h_2 + \hat h_3 = 0 \qquad (2.6)\]&lt;/p&gt;
&lt;h2&gt;3. Linearisation&lt;/h2&gt;
&lt;p&gt;Linearised, the equations (2.6) read \(\mathbf{A}\,\mathbf{v} = \mathbf{f}\). The matrix of the derivatives by the observations has the size \(1 \times 3\):&lt;/p&gt;
&lt;p&gt;\[\mathbf{A} = \begin{bmatrix} \frac{\partial F}{\partial h_1} &amp;amp; \frac{\partial F}{\partial h_2} &amp;amp; \frac{\partial F}{\partial h_3} \end{bmatrix} = \begin{bmatrix} 1 &amp;amp; 1 &amp;amp; 1 \end{bmatrix} \qquad (2.7)\]&lt;/p&gt;
&lt;p&gt;The right side holds the misclosures before the adjustment, with the opposite sign:&lt;/p&gt;
&lt;p&gt;\[\mathbf{f} = \begin{bmatrix} -(h_1 + h_2 + h_3) \end{bmatrix} = \begin{bmatrix} -0.032\,\mathrm{m} \end{bmatrix} \qquad (2.8)\]&lt;/p&gt;
&lt;h2&gt;4. Cofactors and weights of the equivalent equations&lt;/h2&gt;
&lt;p&gt;The cofactors of the observations are carried over to the equations, and the result is inverted:&lt;/p&gt;
&lt;p&gt;\[\mathbf{Q}_e = \mathbf{A}\,\mathbf{Q}\,\mathbf{A}^\mathsf{T} = \begin{bmatrix} 7.25 \end{bmatrix} \qquad (2.9)\]&lt;/p&gt;
&lt;p&gt;\[\mathbf{P}_e = \mathbf{Q}_e^{-1} = \begin{bmatrix} 0.13793 \end{bmatrix} \qquad (2.10)\]&lt;/p&gt;
&lt;h2&gt;5. The correlates&lt;/h2&gt;
&lt;p&gt;There is one correlate, or Lagrange multiplier, for each equation:&lt;/p&gt;
&lt;p&gt;\[\mathbf{k} = \mathbf{P}_e\,\mathbf{f} = \begin{bmatrix} -0.0044138 \end{bmatrix} \qquad (2.11)\]&lt;/p&gt;
&lt;h2&gt;6. The residuals&lt;/h2&gt;
&lt;p&gt;The correlates (2.11) give the residuals, that is, the corrections to the observations:&lt;/p&gt;
&lt;p&gt;\[\mathbf{v} = \mathbf{Q}\,\mathbf{A}^\mathsf{T}\,\mathbf{k} = \begin{bmatrix} v_{h_1} \\ v_{h_2} \\ v_{h_3} \end{bmatrix} = \begin{bmatrix} -4.4\,\mathrm{mm} \\ -9.9\,\mathrm{mm} \\ -17.7\,\mathrm{mm} \end{bmatrix} \qquad (2.12)\]&lt;/p&gt;
&lt;h2&gt;7. The adjusted observations&lt;/h2&gt;
&lt;p&gt;Adding the residuals (2.12) to the observations (2.1) gives:&lt;/p&gt;
&lt;p&gt;\[\hat{\mathbf{l}} = \mathbf{l} + \mathbf{v} = \begin{bmatrix} \hat h_1 \\ \hat h_2 \\ \hat h_3 \end{bmatrix} = \begin{bmatrix} 1.3946\,\mathrm{m} \\ 0.7841\,\mathrm{m} \\ -2.1787\,\mathrm{m} \end{bmatrix} \qquad (2.13)\]&lt;/p&gt;
&lt;h2&gt;8. Misclosures and further passes&lt;/h2&gt;
&lt;p&gt;With the adjusted values, the equations (2.6) leave these misclosures:&lt;/p&gt;
&lt;p&gt;\[F = \hat h_1 + \hat h_2 + \hat h_3 = 0 \qquad (2.14)\]&lt;/p&gt;
&lt;p&gt;A further pass would change nothing.&lt;/p&gt;
&lt;h2&gt;9. Precision&lt;/h2&gt;
&lt;p&gt;The residuals give the a-posteriori reference standard deviation:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v} &amp;amp;= 1.4124 \times 10^{-4}\,\mathrm{m}^2 \\
\hat\sigma_0 &amp;amp;= \sqrt{\frac{\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v}}{r}} = 0.01188\,\mathrm{m} = 11.9\,\mathrm{mm}
\end{aligned} \qquad (2.15)\]&lt;/p&gt;
&lt;p&gt;All standard deviations below rest on \(\hat\sigma_0\). The cofactors of the residuals and of the adjusted observations give their standard deviations. The redundancy numbers \(r_i\) add up to \(r\):&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
\mathbf{Q}_{vv} &amp;amp;= \mathbf{Q}\,\mathbf{A}^\mathsf{T}\,\mathbf{P}_e\,\mathbf{A}\,\mathbf{Q} \\
\mathbf{Q}_{\hat l \hat l} &amp;amp;= \mathbf{Q} - \mathbf{Q}_{vv} \\
r_i &amp;amp;= (\mathbf{Q}_{vv}\,\mathbf{P})_{ii}
\end{aligned} \qquad (2.16)\]&lt;/p&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;\(v\)&lt;/th&gt;&lt;th&gt;\(\hat l\)&lt;/th&gt;&lt;th&gt;\(\sigma_{\hat l}\)&lt;/th&gt;&lt;th&gt;\(\sigma_v\)&lt;/th&gt;&lt;th&gt;\(r_i\)&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(h_1\)&lt;/td&gt;&lt;td&gt;\(-4.4\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(1.3946\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(11.0\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(4.41\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.138\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_2\)&lt;/td&gt;&lt;td&gt;\(-9.9\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.7841\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(14.8\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(9.93\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.310\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_3\)&lt;/td&gt;&lt;td&gt;\(-17.7\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(-2.1787\,\mathrm{m}\)&lt;/td&gt;&lt;td&gt;\(15.9\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(17.7\,\mathrm{mm}\)&lt;/td&gt;&lt;td&gt;\(0.552\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;h2&gt;10. Statistical tests&lt;/h2&gt;
&lt;p&gt;The global test, at a confidence of \(95\,\%\), compares the residuals with the a-priori precision:&lt;/p&gt;
&lt;p&gt;\[\begin{aligned}
T &amp;amp;= \frac{\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v}}{\sigma_0^2} = 35.31 \\
\chi^2_{r;\,0.025} &amp;amp;= 9.821 \times 10^{-4}, \qquad \chi^2_{r;\,0.975} = 5.024
\end{aligned} \qquad (2.17)\]&lt;/p&gt;
&lt;p&gt;The statistic is above the upper bound, so the test fails: there is a blunder, a fault in the model, or the standard deviations were given too small. Baarda’s \(w\) is a residual standardised with \(\sigma_0\); its critical value is \(1.960\). The smallest blunder that this test finds with a probability of \(80\,\%\) is \(\nabla\). Pope’s test needs \(r \ge 2\).&lt;/p&gt;
&lt;div class="table"&gt;&lt;table&gt;&lt;thead&gt;&lt;tr&gt;&lt;th class="text"&gt;&lt;/th&gt;&lt;th&gt;\(w\)&lt;/th&gt;&lt;th&gt;\(\nabla\)&lt;/th&gt;&lt;/tr&gt;
&lt;/thead&gt;&lt;tbody&gt;&lt;tr&gt;&lt;td class="text"&gt;\(h_1\)&lt;/td&gt;&lt;td&gt;\(-5.94\)&lt;/td&gt;&lt;td&gt;\(15.1\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_2\)&lt;/td&gt;&lt;td&gt;\(-5.94\)&lt;/td&gt;&lt;td&gt;\(15.1\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;tr&gt;&lt;td class="text"&gt;\(h_3\)&lt;/td&gt;&lt;td&gt;\(-5.94\)&lt;/td&gt;&lt;td&gt;\(15.1\,\mathrm{mm}\)&lt;/td&gt;&lt;/tr&gt;
&lt;/tbody&gt;&lt;/table&gt;&lt;/div&gt;
&lt;p&gt;The largest \(|w|\) is above its critical value. It is shared by \(h_1\), \(h_2\), \(h_3\), so the test cannot tell which of these has a blunder.&lt;/p&gt;</text></generalfeedback></question></quiz>
