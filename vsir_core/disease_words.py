"""The names of diseases, pathogens and surveillance syndromes. The list is model-written.

Each entry is a key, a colon, and its other names between commas. An indented line goes on with the entry above it.
Case, accents and what separates words do not matter, except that a name listed in capitals is not matched when it is
written like a place: "SARI" and "sari" are a syndrome, and "Sari" is a city. Other names that are places or ordinary
words too, such as Marburg, Lyme and "rage", are listed only with another word. "Rubeola" is measles in English and
rubella in Spanish, so it stands by itself.
"""

NAMES = """
covid-19: covid, sars cov 2, 2019 ncov, ncov, coronavirus, corona virus, coronavirus disease 2019, novel coronavirus,
    ковид, коронавирус, 新冠, 新冠肺炎, 新型冠状病毒, 新型冠狀病毒, 嚴重特殊傳染性肺炎, 新型コロナ, 코로나, 코로나19,
    新型冠状病毒肺炎, 新型冠狀病毒肺炎, コロナ
influenza: flu, gripe, grippe, griep, грипп, 流感, 流行性感冒, インフルエンザ, 인플루엔자, 독감,
    influenza a and b, influenza a b, flu a and b, flu a b
influenza a: flu a, inf a, influenza type a, influenza virus a, gripe a, grippe a, грипп а, 甲型流感, 甲流, a型流感,
    インフルエンザa, a형 인플루엔자
influenza b: flu b, inf b, influenza type b, influenza virus b, gripe b, grippe b, грипп в, 乙型流感, 乙流, b型流感,
    インフルエンザb, b형 인플루엔자
avian influenza: bird flu, avian flu, zoonotic influenza, novel influenza a, novel influenza, h5n1, h7n9, hpai,
    influenza a h5n1, influenza a h5, influenza a h7n9, avian influenza a, avian influenza a h5n1, gripe aviar,
    influenza aviar, gripe aviaria, influenza aviaria, grippe aviaire, vogelgrippe, aviare influenza, vogelgriep,
    птичий грипп, 禽流感, 鳥インフルエンザ, 조류인플루엔자, flu burung
ILI: influenza like illness, influenza like, flu like illness, flu like, ilitotal, wili, ETI, sindrome gripal,
    enfermedad tipo influenza, syndrome grippal, syndromes grippaux, sindrome simil influenzale, гриппоподобные,
    流感样, 類流感, インフルエンザ様, 인플루엔자 의사환자
covid-like illness: covid 19 like illness, covid like, CLI
SARI: severe acute respiratory infection, severe acute respiratory illness, irag, srag, тори,
    infeccion respiratoria aguda grave, sindrome respiratoria aguda grave, 严重急性呼吸道感染
ARI: acute respiratory infection, acute respiratory illness, acute respiratory tract infection, IRA, ispa, орви,
    infeccion respiratoria aguda, infecciones respiratorias agudas, infection respiratoire aigue,
    akute atemwegserkrankungen, 急性呼吸道感染, 急性呼吸器感染症, 급성호흡기감염증
upper respiratory infection: upper respiratory tract infection, urti
lower respiratory infection: lower respiratory tract infection, lrti, alri
rsv: respiratory syncytial virus, rs virus, vrs, vsr, virus respiratorio sincitial, virus sincitial respiratorio,
    virus sincicial respiratorio, virus respiratoire syncytial, рсв, 呼吸道合胞病毒, 呼吸道融合病毒, rsウイルス,
    호흡기세포융합바이러스
hmpv: metapneumovirus, human metapneumovirus, 偏肺病毒, ヒトメタニューモウイルス
parainfluenza: para influenza, hpiv, парагрипп, 副流感, パラインフルエンザ, 파라인플루엔자
adenovirus: аденовирус, 腺病毒, アデノウイルス, 아데노바이러스
rhinovirus: rinovirus, риновирус, 鼻病毒, ライノウイルス, 리노바이러스
enterovirus: энтеровирус, 肠道病毒, 腸病毒
bocavirus: hbov
seasonal coronavirus: human coronavirus, common coronavirus, hcov, coronavirus oc43, coronavirus 229e,
    coronavirus nl63, coronavirus hku1
sars: severe acute respiratory syndrome, sars coronavirus, 传染性非典型肺炎
MERS: mers cov, mers coronavirus, middle east respiratory syndrome, middle east respiratory syndrome coronavirus,
    中东呼吸综合征, 메르스
mycoplasma: mycoplasma pneumoniae, mycoplasma pneumonia, 肺炎支原体, マイコプラズマ肺炎
pneumonia: neumonia, pneumonie, polmonite, longontsteking, пневмония, 肺炎, 폐렴
bronchiolitis: bronquiolitis, bronquiolite, bronchiolite
legionellosis: legionella, legionnaires disease, legionelosis, legionellose, legionellosi, 军团病, レジオネラ症
tuberculosis: TB, tbc, tuberculose, tuberkulose, tubercolosi, tuberkulosis, туберкулез, 结核, 肺结核, 結核, 결핵
pertussis: whooping cough, tos ferina, tosferina, tos convulsa, coqueluche, keuchhusten, pertosse, kinkhoest,
    pertusis, batuk rejan, коклюш, 百日咳, 백일해
parapertussis: para pertussis, паракоклюш, 副百日咳
diphtheria: difteria, diphterie, diphtherie, difterite, difterie, difteri, дифтерия, 白喉, ジフテリア, 디프테리아
measles: rubeola measles, measles rubeola, sarampion, sarampo, rougeole, masern, morbillo, mazelen, campak, корь, кори,
    麻疹, 麻しん, はしか, 홍역
rubella: german measles, rubeole, roteln, roeteln, rosolia, rodehond, rubela, краснуха, 风疹, 風疹, 風しん, 德國麻疹,
    풍진
rubeola:
congenital rubella: congenital rubella syndrome, rubeola congenita
mumps: parotitis, paperas, caxumba, parotidite, oreillons, parotite, паротит, 腮腺炎, 流行性耳下腺炎, 유행성이하선염
chickenpox: chicken pox, varicella, varicela, varicelle, windpocken, waterpokken, cacar air, ветряная оспа, 水痘, 수두
shingles: herpes zoster, zoster, gurtelrose, 带状疱疹, 帯状疱疹
smallpox: variola, viruela, variole, pocken, vaiolo, 天花
mpox: monkeypox, monkey pox, viruela del mono, viruela simica, variola dos macacos, variole du singe, affenpocken,
    vaiolo delle scimmie, apenpokken, cacar monyet, оспа обезьян, 猴痘, エムポックス, サル痘, 엠폭스
polio: poliomyelitis, poliovirus, poliomielitis, poliomielite, poliomyelite, полиомиелит, 脊髓灰质炎, ポリオ, 폴리오
afp: acute flaccid paralysis, PFA, paralisis flacida aguda, paralysie flasque aigue, 急性弛缓性麻痹
tetanus: tetanos, tetano, столбняк, 破伤风, 破傷風, 파상풍
neonatal tetanus: nnt, tetanos neonatal, tetano neonatal, tetanus neonatorum, 新生儿破伤风
meningitis: meningite, менингит, 脑膜炎, 腦膜炎, 髄膜炎, 수막염
meningococcal disease: meningococcal, meningococcal meningitis, neisseria meningitidis, enfermedad meningococica,
    doenca meningococica, meningokokken, 流行性脑脊髓膜炎, 流脑
viral meningitis: aseptic meningitis, 無菌性髄膜炎
pneumococcal disease: pneumococcal, streptococcus pneumoniae, pneumokokken, neumococo, 肺炎球菌, 폐렴구균
haemophilus influenzae: haemophilus, haemophilus influenza, h influenzae, h influenza, h flu, hib, 流感嗜血杆菌,
    インフルエンザ菌
scarlet fever: scarlatina, escarlatina, scarlatine, scharlach, scarlattina, roodvonk, скарлатина, 猩红热, 猩紅熱, 성홍열
group a streptococcus: group a strep, strep a, igas, streptococcus pyogenes, a群溶血性レンサ球菌
hfmd: hand foot and mouth, hand foot mouth, hand foot and mouth disease, mano pie boca, 手足口病, 수족구병
herpangina: 疱疹性咽峡炎, ヘルパンギーナ
erythema infectiosum: fifth disease, parvovirus, parvovirus b19, ringelroteln, 伝染性紅斑
conjunctivitis: conjuntivitis, conjuntivite, conjonctivite, 结膜炎, 結膜炎, 결막염
cholera: colera, kolera, vibrio cholerae, холера, 霍乱, 霍亂, コレラ, 콜레라
awd: acute watery diarrhoea, acute watery diarrhea, watery diarrhoea, watery diarrhea
diarrhoea: diarrhea, diarrhoeal disease, diarrheal disease, diarrea, diarreia, diarrhee, durchfall, diarree, diare,
    EDA, enfermedad diarreica aguda, диарея, 腹泻, 腹瀉
dysentery: bloody diarrhoea, bloody diarrhea, diarrhoea with blood, diarrhea with blood, disenteria, dysenterie,
    disentri, дизентерия, 痢疾
gastroenteritis: gastroenterite, gastro enteritis, gastro enterite, stomach flu, 胃肠炎, 胃腸炎, 위장염
food poisoning: foodborne illness, intoxicacion alimentaria, 食物中毒, 食中毒, 식중독
norovirus: noroviren, норовирус, 诺如病毒, 諾羅病毒, ノロウイルス, 노로바이러스
rotavirus: rotaviren, ротавирус, 轮状病毒, 輪狀病毒, ロタウイルス, 로타바이러스
sapovirus:
astrovirus:
typhoid: typhoid fever, enteric fever, salmonella typhi, tifoidea, febre tifoide, typhoide, typhus abdominalis,
    buiktyfus, tifoid, брюшной тиф, 伤寒, 傷寒, 腸チフス, 장티푸스
paratyphoid: paratyphoid fever, paratifoidea, paratyphus, 副伤寒, 副傷寒, パラチフス, 파라티푸스
salmonellosis: salmonella, salmonelosis, salmonelose, salmonellose, salmonellosi, сальмонеллез, 沙门氏菌, サルモネラ
shigellosis: shigella, shigelosis, shigellose, 细菌性痢疾, 細菌性赤痢, 세균성이질
campylobacteriosis: campylobacter, campilobacteriosis, campylobacteriose, カンピロバクター
stec: vtec, ehec, shiga toxin producing e coli, 腸管出血性大腸菌
e coli: escherichia coli
haemolytic uraemic syndrome: hemolytic uremic syndrome
listeriosis: listeria, listeriose, listeriosi
yersiniosis: yersiniose, yersinia enterocolitica
vibriosis:
botulism: botulismo, botulisme, botulismus, ботулизм
cryptosporidiosis: cryptosporidium, kryptosporidiose
giardiasis: giardia, giardiose
cyclosporiasis: cyclospora
amoebiasis: amebiasis, amoebic dysentery, 阿米巴痢疾
c difficile: clostridioides difficile, clostridium difficile, c diff
mrsa:
candida auris: c auris
hepatitis: hepatite, epatite, гепатит, 肝炎, 간염
hepatitis a: hep a, hepatite a, epatite a, гепатит а, 甲肝, 甲型肝炎, a型肝炎, a형간염
hepatitis b: hep b, hbv, hepatite b, epatite b, гепатит в, гепатит b, 乙肝, 乙型肝炎, b型肝炎, b형간염
hepatitis c: hep c, hcv, hepatite c, epatite c, гепатит с, гепатит c, 丙肝, 丙型肝炎, c型肝炎, c형간염
hepatitis d: hep d, hepatite d, epatite d, 丁肝, 丁型肝炎
hepatitis e: hep e, hepatite e, epatite e, гепатит е, 戊肝, 戊型肝炎, e型肝炎, e형간염
ajs: acute jaundice syndrome, acute jaundice, jaundice
hiv: hiv aids, vih, vih sida, вич
AIDS: SIDA, спид, 艾滋病, 愛滋病, エイズ, 에이즈
syphilis: sifilis, sifilide, сифилис, 梅毒, 매독
congenital syphilis: sifilis congenita
gonorrhoea: gonorrhea, gonorrea, gonorreia, gonorrhee, gonorrhoe, gonorroe, гонорея, 淋病, 임질
chlamydia: clamidia, chlamydien, хламидиоз, クラミジア
lymphogranuloma venereum: lgv
chancroid:
genital herpes: herpes genital, 性器ヘルペス
trichomoniasis:
hpv: human papillomavirus
malaria: paludismo, paludisme, малярия, 疟疾, 瘧疾, マラリア, 말라리아
dengue: dengue fever, denguefieber, denv, dengue haemorrhagic fever, dengue hemorrhagic fever, dhf, demam berdarah,
    demam berdarah dengue, dbd, knokkelkoorts, денге, 登革热, 登革熱, デング熱, 뎅기열
chikungunya: chikv, chikunguna, чикунгунья, 基孔肯雅热, 屈公病, チクングニア熱, 치쿤구니야열
zika: zikv, zikavirus, зика, 寨卡, 茲卡, ジカ熱, 지카
yellow fever: fiebre amarilla, febre amarela, fievre jaune, gelbfieber, febbre gialla, gele koorts, demam kuning,
    желтая лихорадка, 黄热病, 黃熱病, 黄熱, 황열
west nile virus: west nile fever, west nile disease, wnv, west nil fieber, fiebre del nilo occidental
japanese encephalitis: encefalitis japonesa, 乙型脑炎, 乙脑, 日本腦炎, 日本脳炎, 일본뇌염
tick-borne encephalitis: tickborne encephalitis, tbe, fsme, клещевой энцефалит
encephalitis: encefalitis, encefalite, encephalite, acute encephalitis syndrome
oropouche fever: oropouche virus, febre do oropouche, fiebre de oropouche
rift valley fever: rvf, fievre de la vallee du rift
ross river virus: ross river fever
lyme disease: lyme borreliosis, borreliosis, borreliose, maladie de lyme, enfermedad de lyme, боррелиоз, 莱姆病
babesiosis:
anaplasmosis:
ehrlichiosis:
spotted fever: rickettsiosis, febre maculosa, 日本紅斑熱
typhus: tifus, fleckfieber, 斑疹伤寒, 斑疹傷寒
scrub typhus: tsutsugamushi, 恙虫病, 恙蟲病, つつが虫病, 쯔쯔가무시증
sfts: severe fever with thrombocytopenia syndrome, 重症熱性血小板減少症候群
relapsing fever:
q fever: fiebre q, fievre q, q fieber, q koorts
plague: peste, yersinia pestis, чума, 鼠疫, ペスト, 페스트
tularaemia: tularemia, tularamie, tularemie, туляремия
anthrax: carbunco, antrax, milzbrand, antraks, сибирская язва, 炭疽, 탄저
brucellosis: brucelosis, brucelose, brucellose, brucellosi, бруцеллез, 布鲁氏菌病, 布病
leptospirosis: leptospirose, leptospirosi, лептоспироз, 钩端螺旋体病, 鉤端螺旋體病, 렙토스피라증
melioidosis: 類鼻疽
psittacosis: ornithose
rabies: rabia, raiva humana, rage humaine, tollwut, hondsdolheid, бешенство, 狂犬病, 공수병
animal bite: dog bite
snakebite: snake bite
ebola: evd, ebola virus disease, ebolavirus, ebolafieber, ebola haemorrhagic fever, ebola hemorrhagic fever, эбола,
    埃博拉, 伊波拉, エボラ, 에볼라
marburg virus disease: marburg virus, marburg disease, marburg fever, marburgfieber, marburgvirus
lassa fever: lassa virus, lassafieber, fievre de lassa, fiebre de lassa
cchf: crimean congo haemorrhagic fever, crimean congo hemorrhagic fever
viral haemorrhagic fever: viral hemorrhagic fever, vhf, haemorrhagic fever, hemorrhagic fever, 出血热
hantavirus: hantavirose, hantaviren, hfrs, 流行性出血热, 肾综合征出血热, 신증후군출혈열
nipah: nipah virus
leishmaniasis: leishmaniose, leishmaniosis, cutaneous leishmaniasis
visceral leishmaniasis: kala azar, leishmaniose visceral, leishmaniasis visceral, 黑热病
chagas disease: enfermedad de chagas, doenca de chagas
trypanosomiasis: sleeping sickness
schistosomiasis: bilharzia, esquistossomose, bilharziose, 血吸虫病
filariasis: filariose, 丝虫病
onchocerciasis: river blindness, onchocercose
guinea worm: dracunculiasis, dracunculose, ver de guinee
echinococcosis: hidatidosis, echinokokkose, 包虫病
trichinellosis: trichinosis, triquinosis
toxoplasmosis: toxoplasmose
leprosy: hansen disease, hansens disease, lepra, lepre, hanseniase, kusta, 麻风病, 漢生病
buruli ulcer:
trachoma: tracoma
yaws:
scabies: escabiosis, kratze, scabbia, schurft, чесотка, 疥疮
coccidioidomycosis: valley fever
histoplasmosis:
cjd: creutzfeldt jakob
acute febrile illness: fever of unknown origin, unexplained fever, sindrome febril
fever and rash: rash and fever, fever with rash
acute malnutrition: malnutrition, desnutricion aguda
"""
