"""Header words by what they mean: English, Spanish, Portuguese, French, German, Italian, Dutch, Russian,
simplified and traditional Chinese, Japanese and Korean. The commonest words are also listed in Indonesian, Turkish,
Polish and the Scandinavian languages.

Whole words without accents; * stands for any letters. Chinese, Japanese and Korean match anywhere, longest first.
"""

_GENERAL = {
    "date": """date* *datum day days time timestamp fecha* data dia jour tag giorno dag dt period periodo дата день
        tanggal tarih dato
        日期 时间 時間 日 日付 年月日 날짜 일자 기준일 일시 일""",
    "week": """*week weeks wk epiwk *woche kw semana semanas semaine settimana weeknummer недел*
        minggu hafta tydzien vecka uke uge viikko
        周 周次 週 週次 週別 주차""",
    "month": "month mes mois monat mese maand месяц bulan miesiac manad maned 月 月份 월",
    "year": "year ano anio annee *jahr anno jaar год tahun yil rok 年 年份 연도 년",
    "start": "start* begin* commencing inicio ini debut anfang inizio начал* 开始 開始 시작",
    "country": """country countries nation territor* pais paises pays land staat paese stato nazione страна
        国家 國家 국가""",
    "province": """region* regio regiao provinc* prov state states location area place jurisdiction geography geo canton
        kanton cantone bundesland estado uf entidad comunidad* ccaa dep departement* department departamento
        prefecture gebiet ort lieu zone zona territorio admin1 adm1 регион* област* субъект*
        governorate* gouvernorat oblast wilaya provinsi orgunit jurisdic* wojewodztwo fylke
        省 省份 地区 区域 省市 地區 區域 縣市 都道府県 居住地 시도 지역""",
    "city": """city town township village county district* distrito distretto municip* zip postcode plz ciudad cidade
        ville commune comune comuna *kreis stadt gemeinde bezirk citta borough gemeente* admin2 adm2 город район
        lga lgas woreda* kebele upazila* ward subcounty subdistrict parish chiefdom tehsil taluk kabupaten kecamatan
        bairro barrio quartier neighbo*rhood
        ilce powiat kommun kommune kota barangay sewershed* catchment* admin3 adm3
        城市 市 区县 县 縣 鄉鎮 市区町村 市町村 시군구""",
    "code": """code* id uid objectid fid iso* fips codigo codice cod abbr* sigla nuts* код
        代码 编码 编号 代碼 編碼 編號 コード 番号 코드 번호 연번""",
    "part": """age* edad* idade* etaria eta alter* leeftijd* sex sexes sexos sexo sexe sesso gender genero geschlecht
        geslacht ethnic* race lab laboratory facility clinic site setting origin variant возраст* пол
        group groups grupo groupe gruppe gruppo groep stratum strata subgroup
        年龄 年龄组 性别 年齡 性別 年齢 年代 연령 나이 성별""",
    "confirmed": """confirm* conf confermat* bestatigt* bestaetigt* bevestigd* подтвержд*
        确诊 确诊病例 確診 確定 확진""",
    "cases": """case cases caso casos cas casi fall falle faelle fallzahl* *infektion* infect* infiziert* contagi*
        infett* erkrank* notifications notified diagnosed detections
        *falle *faelle gevallen besmet* meldingen
        случа* зараж* заболе* выявлен* kasus vaka przypadki przypadkow zachorowan* tilfeller tilfaelde
        病例 感染 发病 個案 患者数 환자 발생""",
    "positive": "positiv* positif* positie* положительн* 阳性 陽性 양성",
    "recovered": """recover* cured discharg* released healed recuperad* curad* altas gueri* retabli* genes* geheilt*
        guarit* dimess* hersteld* genezen выздоров* выписан* вылеч*
        治愈 出院 康复 治癒 康復 回復 退院 완치 격리해제 퇴원""",
    "deaths": """death* fatal dead died deceased fatalities fallecid* fallecimiento* muert* defuncion* deceso* obito*
        mort morts morte mortes mortos morti deces decede* tod tote* todes* verstorben* gestorben* sterbe*
        decedut* decess* overleden overlijden* sterfgeval* doden умер* смерт* летальн*
        kematian meninggal olum zgony zgonow doda
        死亡 死者 사망""",
    "imported": """import importe* importad* importat* importiert* geimporteerd* travel завоз*
        境外输入 输入 境外移入 境外輸入 輸入 해외유입""",
    "population": """population pop poblacion populacao habitant* inhabitants einwohner* bevolkerung bevoelkerung
        popolazione abitanti inwoner* bevolking населени*
        人口 인구""",
    "cumulative": "cum cumul* ncumul acumul* accumul* kumul* накоп* нарастающ* 累计 累积 累計 累積 누적",
    "total": """total* totaal tot sum all overall gesamt* insgesamt summe alle todos todas tous toutes tutti ensemble
        ambos both tutte national nacional nazionale nationwide bundesweit world worldwide global всего итого сумма
        全 总 合计 总计 全国 全部 總 合計 總計 全國 総 합계 전국 전체 총""",
    "new": """new newly daily weekly incident increase increment* incr nuevo* nueva* diario* diaria* novo* nova*
        nouveau* nouvel* quotidien* neu neue* neuinf* neuerkr* taglich* taeglich* nuov* giornalier* today
        nieuw nieuwe dagelijks* новы* прирост
        新增 每日 当日 當日 単日 新規 신규 일일""",
    "never": """rate* ratio percent* pct proportion* 100k 100000 million capita thousand lakh not non nicht *incidence*
        incidencia *inzidenz* incidenza incidentie tasa taxa taux tasso porcentaje anteil smooth* avg average mean
        rolling moving ma media promedio moyenne *mittelwert* *durchschnitt* gemiddeld* active* activo* ativo* actif*
        aktiv* aktuell* attiv* attual* current* prevalen* suspect* sospe* suspeit* probabl* provave* verdacht* test
        tests tested testati testes testing getest pruebas tamponi negativ* positivity severe critical grave* vaccin*
        vacun* impf* dose* quarant* isol* change variazione variacion growth predict* forecast* estimat*
        last past previous mortality lethality letalidad lat latitude long lon longitude % ytd
        доля процент* активн* тест* заболеваемост* смертност* средн*
        未 率 比例 占比 现有 现存 疑似 重症 平均 均值 十万 检测 无症状 現有 檢測 檢驗 十萬 検査 割合
        비율 발생률 사망률 검사 의심 격리중""",
    "care": """hosp* ospedal* ricoverat* icu uci intensiv* admissions visits consultations beds providers ziekenhuis*
        opnames госпитал*
        住院 入院 입원""",
    "local": "local locally domestic indigenous autochton* autocton* 本土 本地 국내",
    "value": """value* count counts number num n valor* valeur* wert valore anzahl numero nombre nb cantidad aantal
        waarde число количество кол result results resultado* resultat* ergebnis risultato результат
        conteo recuento contagem effectif jumlah sayi* liczba antal antall
        数 数量 數 數量 件数 수""",
    "filler": """of the and to by de del da do dos di des du la las le les los el per pro por pour from as der in no
        van het covid* sars cov corona* ncov flu influenza name nom nome naam denominazione report* persons people
        patients personas hhs processed во по на в с за человек
        人 例 报告 報告 者 名 자 명""",
    "unknown": """unknown missing unassigned desconocid* desconhecid* inconnu* unbekannt sconosciut* onbekend
        неизвестн* 不详 未知 不詳 不明 미상""",
}
# What kind of number a column holds, if it is no count of cases.
_QUANTITIES = {
    "share": """% percent percents percentage* pct perc proportion* fraction share positivity porcentaje porcentagem
        percentual percentuale positividad positividade positivite positivita pourcentage prozent *anteil
        positivenrate positivenquote procent proporcion proporcao proporzione доля процент*
        比例 占比 百分比 割合 비율 분율""",
    "proportion": "proportion* fraction proporcion proporcao proporzione fraccion fracao frazione *anteil доля",
    "level": "rate rates tasa tasas taxa taxas taux tasso 率 률 율",
    "incidence": """*incidence* incidencia *inzidenz* incidenza incidentie 100k 100000 capita заболеваемост*
        十万 十萬 발생률""",
    "concentration": """concentration* conc concentracion concentracao concentrazione concentratie *konzentration
        viruslast copies copias copie *kopien gc wastewater sewage abwasser* rioolwater* концентрац*
        浓度 濃度 污水 下水 농도 하수""",
    "tests": """test tests tested testing testati testes testados testungen getest getestet* spec specimens
        samples examined
        pruebas muestras amostras exames examinados echantillons prelevements proben tamponi campioni monsters
        тест* проб 检测 檢測 檢驗 検査 検体 标本 검사 검체""",
    "visits": """visits consultations attendances attendance encounters consultas atenciones atendimentos passages
        konsultationen arztbesuche visite accessi consulten посещени* обращени* 就诊 就診 门诊 門診 受診 내원""",
    "denominator": "denominator denom denominador denominateur nenner denominatore noemer знаменатель 分母 분모",
    "reporters": """reporters completeness timeliness completude completitud promptitude sites facilities providers
        labs laboratories plants clinics practices sentinels establecimientos estabelecimentos unidades etablissements
        laboratorios laboratoires praxen labore klaranlagen standorte 定点数 医療機関数 机构数 기관수""",
    "bound": """lower upper ci se sd lcl ucl lci stderr bound bounds limit threshold* baseline expected
        umbral limiar limite seuil soglia schwelle* drempel* esperado* attendu* erwartet* attesi verwacht*
        untere obere untergrenze obergrenze порог* 上限 下限 阈值 閾値 基线 상한 하한""",
    "weather": """weather temp temperature* temperatur temperatura* temperatuur tempmin tempmed tempmax tmin tmax tavg
        tmean rain rainfall precip* humidity wind lluvia humedad chuva umidade pluie humidite niederschlag
        luftfeucht* pioggia umidita neerslag температур* осадки
        气温 氣溫 気温 温度 降水 降雨 湿度 濕度 기온 강수 습도""",
    "change": """change growth difference diff variazione variacion variacao variation crecimiento crescimento
        croissance evolution veranderung wachstum groei изменени* 增长 增幅 变化 増減 증감""",
    "moving": "smooth* rolling moving ma movil movel glissant* gleitend* voortschrijdend* скользящ* 移动 移動 이동",
    "mortality": """mortality fatality lethality cfr mortalidad* letalidad* mortalite letalite mortalita letalita
        mortalitat letalitat смертност* 病死 致死 사망률 치명률""",
    "vaccination": """dose doses dosis vaccin* vacun* vacin* impf* immunis* immuniz* coverage cobertura couverture
        вакцин* привит* 接种 接種 접종""",
}
# The ways in which cases are divided. Each of them is a "part" too.
PARTS = {
    "age": """age ages aged agegroup* agegrp ageband agecat* ageclass agerange ageyears edad* idade* etaria etario eta
        alter alters* leeftijd* umur usia возраст* 年龄 年龄组 年齡 年齢 年代 연령 나이""",
    "sex": "sex sexes sexos sexo sexe sesso gender genero geschlecht geslacht kelamin пол 性别 性別 성별",
    "subtype": """subtype* serotype* serogroup* serovar genotype* strain strains lineage* variant variants variante*
        clade subtipo* serotipo* sorotipo* serogrupo* sorogrupo* linaje linhagem cepa souche subtyp serotyp
        sottotipo sierotipo подтип серотип штамм 亚型 亞型 亜型 血清型 아형 혈청형""",
}
# Columns that arrange a table.
_STRUCTURE = {
    "indicator": """indicator* metric* measure measures variable* unit units indicador* medida indicateur* mesure
        indikator* kennzahl einheit indicatore misura eenheid показател* 指标 指標 지표""",
    "site": "site facility clinic lab laboratory plant wwtp station",
    "parent": "within parent 上级 上級 상위",
    "row_number": "index idx unnamed row rows rownum rownumber rownames rowid 序号 序號 순번 연번",
}
SYNONYMS = _GENERAL | _QUANTITIES | PARTS | _STRUCTURE
# These only say which date or which kind of column is meant. Towards naming a count they are unknown words.
QUALIFIERS = {
    "end": "end ending ended ends fin ende fine einde конец 结束 結束 終了 종료",
    "onset": """onset symptom* sintoma* sintomi illness episode erkrankungsbeginn refdatum ziektedag симптом*
        发病 發病 発症 발병 증상""",
    "sample": "sample* specimen* swab collect* muestra coleta prelevement prelievo probe* 采样 採檢 採取 채취",
    "report": """report* notif* meld* received entered publi* announc* регистрац*
        报告 報告 通報 公表 신고""",
    "stamp": "stamp",  # when a database last changed the row
    "version": "version vintage asof issue snapshot datenstand stand",
    "outcome": "outcome* desenlace evolucao uitkomst исход 转归 転帰",
    "personal": """address* street phone* email birth* dob surname firstname lastname direccion endereco adresse
        nacimiento nascimento naissance geburt* geboorte* адрес фио рождени* 姓名 地址 住址 出生 氏名 성명 주소 생년""",
    "disease": """disease* pathogen* condition virus organism* syndrome* diagnosis enfermedad* evento patogeno
        diagnostico sindrome doenca* agravo* maladie* pathologie krankheit* erreger diagnose malattia ziekte penyakit
        болезнь нозолог* диагноз 疾病 病种 病名 病原体 疾患 질병 감염병""",
    "unconfirmed": "suspect* sospe* suspeit* probabl* possible verdacht* discard* descart* negativ* excluded 疑似 排除",
    "compass": "north south east west northern southern eastern western central nord sud norte sur este oeste centro",
    "coordinate": "lat latitude long lon lng longitude x y",
    "mmwr": "mmwr* cdc fluview ilinet",
    "epi": "epi epiweek epiyear epidemiolog* se",
    "iso": "iso isoweek kw kalenderwoche meldewoche",
}
